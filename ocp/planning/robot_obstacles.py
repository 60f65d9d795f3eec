"""Keeps a robot out of the obstacles that the person avoids."""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.planning.robot import Robot
from ocp.prediction.refinement.problem import Refinement
from ocp.prediction.terms import Avoid, Term
from ocp.prediction.terms.avoid import SOFTNESS
from ocp.prediction.terms.potential import path_potential, step_lengths
from ocp.prediction.terms.soft_minimum import keep_positive, soft_minimum

_MOST_SPHERES = 12  # on one capsule


class RobotObstacles:
    """The `Avoid` terms among `costs` and `constraints`, for spheres that cover the robot's moving capsules.

    Capsules that never move are left out, so that an arm may stand on a table.
    """

    def __init__(self, robot: Robot, costs: Sequence[Term], constraints: Sequence[Term]) -> None:
        self.soft, self.hard = ([t for t in terms if isinstance(t, Avoid)] for terms in (costs, constraints))
        self._robot, self._links, centres, radii = robot, [], [], []
        q = ca.SX.sym("q", len(robot.coordinates))
        for (link, capsule), ends in zip(robot.capsules, ca.horzsplit(robot.capsule_ends(q)), strict=True):
            if ca.depends_on(ends, q):
                length = float(np.linalg.norm(np.subtract(capsule.end, capsule.start)))
                count = min(int(np.ceil(1.5 * length / capsule.radius)) + 1, _MOST_SPHERES)
                centres += [ends[:3] + share * (ends[3:] - ends[:3]) for share in np.linspace(0, 1, count)]
                # Enlarged to cover the waist between neighbours.
                radii += [np.hypot(capsule.radius, length / max(count - 1, 1) / 2)] * count
                self._links += [link] * count
        self._centres, self._radii = ca.Function("centres", [q], [ca.horzcat(*centres)]), ca.DM(radii)

    def check(self) -> None:
        for term in self.hard:
            gaps = self._gaps(term, ca.DM(self._robot.start)).full()
            if gaps.min() < 0:
                raise InputError(
                    f"The robot starts inside {term.obstacle!r} or its margin: the link "
                    f"{self._links[gaps.argmin()]!r} is {-gaps.min():.3g} m too close."
                )
            if self._robot.goal_weight is None and term.obstacle.distance(self._robot.goal) < 0:
                raise InputError(f"The robot's goal is inside {term.obstacle!r}.")

    def clearance(self, q: Floats) -> Floats:
        """(T): the least distance beyond the margin of any hard obstacle, for the poses `q` (T, n)."""
        gaps = [self._gaps(term, ca.DM(q.T)).full() for term in self.hard]
        return np.asarray(np.vstack([np.full(len(q), np.inf), *gaps]).min(axis=0))

    def add_to(self, refinement: Refinement, q: ca.MX, priority: float) -> None:
        for term in self.hard:
            keep_positive(refinement, f"robot {term.name}", self._gaps(term, q), SOFTNESS)
        for term in self.soft:
            steps = step_lengths(self._centres(self._robot.start), self._centres.map(q.size2())(q))
            cost = path_potential(steps, self._gaps(term, q), term.steepness)
            refinement.add_cost(f"robot {term.name}", priority * term.weight / len(self._links) * cost)

    def soft_gaps(self, q: ca.MX) -> list[ca.MX]:
        """Smooth lower bounds on one pose's distance from each hard and then each weighted obstacle."""
        return [soft_minimum(self._gaps(term, q), SOFTNESS) for term in (*self.hard, *self.soft)]

    def _gaps(self, term: Avoid, q: ca.MX | ca.DM) -> ca.MX | ca.DM:
        """(spheres, T) for `q` (n, T)."""
        distances = term.obstacle.distance(self._centres.map(q.size2())(q))
        return ca.reshape(distances, -1, q.size2()) - ca.repmat(self._radii + term.margin, 1, q.size2())
