"""Plans a robot's trajectory together with a person's."""

from ocp.prediction.planning.arm import Arm
from ocp.prediction.planning.coordination import Coordination
from ocp.prediction.planning.mobile_base import MobileBase
from ocp.prediction.planning.plan import Encounter, Plan
from ocp.prediction.planning.planner import plan_together
from ocp.prediction.planning.robot import Robot, RobotMotion

__all__ = ["Arm", "Coordination", "Encounter", "MobileBase", "Plan", "Robot", "RobotMotion", "plan_together"]
