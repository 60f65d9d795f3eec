"""The base class of what acts on the body besides gravity and its contacts."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Constraint, Cost, TaskTerm
from ocp.world.intervals import SAME_TIME
from ocp.world.obstacles import Obstacle
from ocp.world.schedule import ContactSchedule


@dataclass(kw_only=True)
class Element(TaskTerm):
    """Pushes on points of the body, or turns its joints. Subclass it, and append it to `task.elements`.

    Args:
        during: (start, end) in seconds, to act only then.
        at: not allowed, since a force needs some seconds to act.
        fade: the seconds over which it fades in and out, inside `during`. The motion's accelerations cannot
            jump, so neither can a force.
    """

    fade: float = 0.05

    def forces(self, node: Node) -> Mapping[str, ca.SX]:
        """Forces (3,) in newtons and world axes, by point. They cannot depend on `node.tau`.

        Args:
            node: the symbols of any one instant.
        """
        return {}

    def torques(self, node: Node) -> Mapping[str, ca.SX]:
        """Torques in N·m by joint coordinate. The person is spared them.

        Args:
            node: the symbols of any one instant.
        """
        return {}

    def terms(self, obstacles: Sequence[Obstacle]) -> list[Cost | Constraint]:
        """The costs and constraints that come with it.

        Args:
            obstacles: those of the task.
        """
        return []

    def instants(self, schedule: ContactSchedule) -> list[float]:
        """The times at which it bends, for a `schedule`. Each becomes a knot."""
        return [time for time, _ in self._envelope(schedule)]

    def _envelope(self, schedule: ContactSchedule) -> list[tuple[float, float]]:
        if self.at is not None:
            raise InputError("a force needs time to act: give during, not at.")
        (start, end), duration = self.window(schedule.duration), schedule.duration
        if end - start < 0.02:
            raise InputError(f"during must last 0.02 s or more, not {end - start:g} s.")
        fade = min(check_number("fade", self.fade, 0.01, unit="s"), (end - start) / 2)
        from_start, to_end = start < SAME_TIME, end > duration - SAME_TIME
        if schedule.periodic:  # its two ends are one instant
            from_start = to_end = from_start and to_end
        rising = [(start, 1.0)] if from_start else [(start, 0.0), (start + fade, 1.0)]
        return rising + ([(end, 1.0)] if to_end else [(end - fade, 1.0), (end, 0.0)])


def strength_of(element: Element, node: Node) -> Floats:
    """From 0 to 1, at each of the node's times."""
    times, shares = np.transpose(element._envelope(node.schedule))
    return np.asarray(np.interp(node.times, times, shares))
