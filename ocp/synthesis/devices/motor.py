"""A torque that is given, or that the solver chooses over time."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, ClassVar

import casadi as ca
import numpy as np

from ocp.body import Body
from ocp.body.links import SIDES
from ocp.errors import InputError, check_number
from ocp.synthesis.devices.device import Device, Setting
from ocp.synthesis.problem.keyed import Keyed
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint, Cost
from ocp.synthesis.problem.variable_set import VariableSet
from ocp.world.obstacles import Obstacle
from ocp.world.schedule import ContactSchedule

_SMOOTHING_TIME = 0.05  # s
_MOST_TORQUE = 2000.0


@dataclass
class Motor(Device, Keyed):
    """Gives a known torque, or one that the solver chooses over time.

    Args:
        torque: in N·m: a number, or one for each of `times` or `phases`, with straight lines between.
        times: in seconds.
        phases: shares of a periodic motion, from the landing of the joint's own foot.
        gain: a factor on `torque`, or a pair (least, most) for the solver to choose.
        most: in place of `torque`, the solver chooses it: up to this many N·m either way, or between a pair.
        power: the most that each motor generates, in watts.
    """

    torque: float | Sequence[float] | None = None
    _: KW_ONLY
    phases: Sequence[float] = ()
    gain: Setting = 1.0
    most: float | tuple[float, float] | None = None
    power: float | None = None
    _settings: ClassVar[Mapping[str, tuple[float, float, str]]] = {"gain": (-1000.0, 1000.0, "")}

    def variable_sets(self, body: Body, schedule: ContactSchedule) -> list[VariableSet]:
        own = super().variable_sets(body, schedule)
        if (self.torque is None) == (self.most is None):
            raise InputError("give either torque, or most to let the solver choose it.")
        if self.most is None:
            return own
        if self.gain != 1 or len(self.times) or len(self.phases):
            raise InputError(
                "gain, times and phases are for a given torque, and with most the solver chooses it."
            )
        if isinstance(self.most, list | tuple):
            ends = [check_number("most", end, -_MOST_TORQUE, _MOST_TORQUE, "N·m") for end in self.most]
            if len(ends) != 2 or ends[0] >= ends[1]:
                raise InputError(f"most must be a number, or (least, most), not {self.most!r}.")
        else:
            ends = [way * check_number("most", self.most, 0.01, _MOST_TORQUE, "N·m") for way in (-1, 1)]
        limits: dict[str, Any] = {"scale": max(map(abs, ends)), "lower": ends[0], "upper": ends[1]}
        return [VariableSet(f"assist_{joint}", **limits) for joint in self.joints_of(body)]

    def torque_at(self, node: Node, joint: str) -> ca.SX:
        if self.most is not None:
            return node.variable(f"assist_{joint}")
        if not len(self.phases):
            return self.setting(node, "gain") * self._following(node, "torque", (), "a number of N·m")
        phases, schedule = [check_number("phases", phase, 0, 1) for phase in self.phases], node.schedule
        if len(self.times) or not schedule.periodic:
            raise InputError("phases are for a periodic motion, such as gait, and take the place of times.")
        if np.array(self.torque, dtype=object).shape != np.shape(phases) or (np.diff(phases) <= 0).any():
            raise InputError(
                f"phases must rise, and torque must have a number for each of the {len(phases)}."
            )
        torques = [
            check_number("torque", one, -_MOST_TORQUE, _MOST_TORQUE, "N·m")
            for one in np.array(self.torque).tolist()
        ]
        landings = [step.during[0] for step in schedule.footsteps if joint.endswith(SIDES[step.side])]
        shares = (node.times - min(landings, default=0)) / schedule.duration
        return self.setting(node, "gain") * node.given(np.interp(shares, phases, torques, period=1))

    def terms(self, obstacles: Sequence[Obstacle]) -> list[Cost | Constraint]:
        terms: list[Cost | Constraint] = [] if self.most is None else [SmoothAssistance(self, weight=0.01)]
        return terms if self.power is None else [*terms, MotorPower(self, during=self.during)]


@dataclass
class SmoothAssistance(Cost):
    """Of torques that help alike, the smallest and smoothest, as a share of the joint's strength."""

    motor: Motor

    def value(self, node: Node) -> ca.SX:
        body, torques = node.body, self.motor.torques(node)
        shares = ca.vertcat(
            *(
                torque / max(map(abs, body.coordinates[body.index(joint)].torque))
                for joint, torque in torques.items()
            )
        )
        return ca.sumsqr(shares) + ca.sumsqr(_SMOOTHING_TIME * node.rate(shares))


@dataclass
class MotorPower(Constraint):
    motor: Motor

    def bounds(self, node: Node) -> Bounds:
        most, torques = check_number("power", self.motor.power, 1, 1e4, "W"), self.motor.torques(node)
        powers = ca.vertcat(*(torque * node.speed(joint) for joint, torque in torques.items()))
        return Bounds(
            powers, upper=most, unit="W", labels=list(torques), scale=most, margin=0.03 * most, tolerance=0.1
        )
