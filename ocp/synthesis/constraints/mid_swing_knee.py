import math
from dataclasses import dataclass
from itertools import pairwise

import casadi as ca
import numpy as np

from ocp.body.links import SIDES
from ocp.errors import check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.world.intervals import SAME_TIME
from ocp.world.schedule import ContactSchedule


@dataclass
class MidSwingKnee(Constraint):
    """The knee bends by at least `angle` in every swing that has a node inside it.

    Args:
        angle: in radians.
        phase: the share of the swing at whose nearest node it holds, from 0 at lift to 1 at landing.
        shortest: a swing of fewer metres than this is left alone.
    """

    angle: float = math.pi / 3
    phase: float = 0.5
    shortest: float = 0.0

    def instants(self, schedule: ContactSchedule) -> list[float]:
        return [time for side in SIDES for _, time, _ in self._swings(schedule, side)]

    def bounds(self, node: Node) -> Bounds:
        lower = np.full((len(node.times), len(SIDES)), -np.inf)
        angle = check_number("angle", self.angle, 0, math.pi, "rad")
        for column, side in enumerate(SIDES):
            for lift, time, landing in self._swings(node.schedule, side):
                nearest = np.abs(node.times - time).argmin()
                if lift + SAME_TIME < node.times[nearest] < landing - SAME_TIME:
                    lower[nearest, column] = angle
        knees = [f"knee_angle{suffix}" for suffix in SIDES.values()]
        return Bounds(ca.vertcat(*map(node.angle, knees)), lower, unit="rad", labels=knees)

    def _swings(self, schedule: ContactSchedule, side: str) -> list[tuple[float, float, float]]:
        """The times of lift, of the chosen phase, and of landing."""
        phase, swings = check_number("phase", self.phase, 0, 1), []
        for before, after in pairwise(schedule.steps_of(side)):
            lift, landing = before.during[1], after.during[0]
            time = lift + phase * (landing - lift)
            if 0 <= time < schedule.duration and math.dist(before.position, after.position) >= self.shortest:
                swings.append((lift, time, landing))
        return swings
