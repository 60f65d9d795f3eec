"""What acts on the body besides gravity and contacts, for `task.elements`."""

from ocp.synthesis.elements.assistive_torque import AssistiveTorque
from ocp.synthesis.elements.carried_box import CarriedBox
from ocp.synthesis.elements.outside_force import OutsideForce

__all__ = ["AssistiveTorque", "CarriedBox", "OutsideForce"]
