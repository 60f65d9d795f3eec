"""Devices whose torque follows from the joint's angle and speed alone."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from typing import ClassVar

import casadi as ca
import numpy as np

from ocp.body.muscles.curves import above_zero
from ocp.errors import InputError
from ocp.synthesis.devices.device import ANGLE, Device, Setting
from ocp.synthesis.problem.node import Node

STIFFNESS = (0.0, 5000.0, "N·m/rad")
SLACK = 0.01  # rad, over which a stop or a cord takes up its load


@dataclass
class Spring(Device):
    """τ = −stiffness · (q − rest).

    Args:
        stiffness: in N·m/rad, or a pair (least, most) for the solver to choose.
        rest: in radians, or such a pair.
    """

    stiffness: Setting
    _: KW_ONLY
    rest: Setting = 0.0
    _settings: ClassVar[Mapping[str, tuple[float, float, str]]] = {"stiffness": STIFFNESS, "rest": ANGLE}

    def torque_at(self, node: Node, joint: str) -> ca.SX:
        return self.setting(node, "stiffness") * (self.setting(node, "rest") - node.angle(joint))


@dataclass
class Damper(Device):
    """τ = −damping · dq/dt.

    Args:
        damping: in N·m·s/rad, or a pair (least, most) for the solver to choose.
    """

    damping: Setting
    _settings: ClassVar[Mapping[str, tuple[float, float, str]]] = {"damping": (0.0, 200.0, "N·m·s/rad")}

    def torque_at(self, node: Node, joint: str) -> ca.SX:
        return -self.setting(node, "damping") * node.speed(joint)


@dataclass
class Brace(Device):
    """Two stops that bear load: no torque between them, and a stiff spring beyond.

    `Body(brace=...)` only narrows a range, and leaves the load to the person.

    Args:
        lower, upper: the stops' angles in radians, or pairs (least, most) for the solver to choose.
        stiffness: in N·m/rad, or such a pair.
    """

    lower: Setting = -np.pi
    upper: Setting = np.pi
    _: KW_ONLY
    stiffness: Setting = 600.0
    _settings: ClassVar[Mapping[str, tuple[float, float, str]]] = {
        "lower": ANGLE,
        "upper": ANGLE,
        "stiffness": STIFFNESS,
    }

    def torque_at(self, node: Node, joint: str) -> ca.SX:
        if np.min(self.lower) > np.max(self.upper):
            raise InputError(f"lower, {self.lower}, is above upper, {self.upper}.")
        below, beyond = (
            self.setting(node, "lower") - node.angle(joint),
            node.angle(joint) - self.setting(node, "upper"),
        )
        return self.setting(node, "stiffness") * (above_zero(below, SLACK) - above_zero(beyond, SLACK))
