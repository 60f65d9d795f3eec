"""What is worn at a joint and gives it a torque."""

from ocp.synthesis.devices.clutched_spring import ClutchedSpring
from ocp.synthesis.devices.motor import Motor
from ocp.synthesis.devices.passive import Brace, Damper, Spring

__all__ = ["Brace", "ClutchedSpring", "Damper", "Motor", "Spring"]
