"""Constraints to put in `task.constraints`. Subclass `Constraint` for your own."""

from ocp.synthesis.constraints.arm_leg_coupling import ArmLegCoupling
from ocp.synthesis.constraints.boundary_state import BoundaryState
from ocp.synthesis.constraints.foot_contact import FootContact
from ocp.synthesis.constraints.friction import Friction
from ocp.synthesis.constraints.joint_range import JointRange
from ocp.synthesis.constraints.joint_speed import JointSpeed
from ocp.synthesis.constraints.mid_swing_knee import MidSwingKnee
from ocp.synthesis.constraints.no_base_force import NoBaseForce
from ocp.synthesis.constraints.no_penetration import NoPenetration
from ocp.synthesis.constraints.no_self_collision import NoSelfCollision
from ocp.synthesis.constraints.no_slip import NoSlip
from ocp.synthesis.constraints.pelvis_speed import PelvisSpeed
from ocp.synthesis.constraints.point_range import PointRange
from ocp.synthesis.constraints.take_off_speed import TakeOffSpeed
from ocp.synthesis.constraints.torque_limit import TorqueLimit
from ocp.synthesis.constraints.zmp_in_support import ZmpInSupport

__all__ = [
    "ArmLegCoupling",
    "BoundaryState",
    "FootContact",
    "Friction",
    "JointRange",
    "JointSpeed",
    "MidSwingKnee",
    "NoBaseForce",
    "NoPenetration",
    "NoSelfCollision",
    "NoSlip",
    "PelvisSpeed",
    "PointRange",
    "TakeOffSpeed",
    "TorqueLimit",
    "ZmpInSupport",
]
