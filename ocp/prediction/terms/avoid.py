"""Keeps the whole body out of an obstacle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion import Motion
from ocp.prediction.model import volume
from ocp.prediction.model.kinematics import POINTS, points_of
from ocp.prediction.model.state import RATE, relative_size
from ocp.prediction.refinement.problem import Refinement
from ocp.prediction.terms.potential import path_potential, step_lengths
from ocp.prediction.terms.reach import Reach
from ocp.prediction.terms.soft_minimum import keep_positive
from ocp.prediction.terms.term import Term
from ocp.world.obstacles import Avoidance

SOFTNESS = 0.01  # m
_EASING = 0.5  # s in which a person who starts within the margin has to leave it
_GRAZE = 0.05  # m; from an overlap this shallow the distance's gradient shows the way out
_SHIFTS = 0.1 * 1.3 ** np.arange(13)  # m


@dataclass(frozen=True)
class Avoid(Avoidance, Term):
    """The whole body stays clear of an obstacle, in a forecast or in a task.

    In a forecast the body is 41 spheres along the bones. The constraint is a soft minimum of their gaps in up
    to eight windows of time, so a solution is usually 1 to 2 cm clearer than asked. Nothing is checked
    between frames. A forecast that runs deep through the obstacle starts from a step to either side or back,
    the cheapest first.

    As a cost, it is the paper's potential weight Σ exp(-steepness gap) ‖step‖, averaged over the spheres,
    where a sphere's `step` is its movement in one frame: hurrying through an obstacle does not make it
    cheaper.

    Args:
        obstacle: a `Sphere`, `Box`, `Capsule` or `Grid`.
        margin: the gap to keep, in metres.
        weight: the factor of the cost.
        steepness: how fast the cost falls with the gap, per metre.
    """

    def clearance(self, motion: Motion) -> Floats:
        """Metres from the body to the obstacle in each frame of a motion on the prediction skeleton.

        Args:
            motion: a `Motion` on the prediction skeleton, such as a forecast's.
        """
        return self._gaps(points_of(motion), relative_size(motion.skeleton)).min(axis=1)

    def add_cost(self, refinement: Refinement) -> None:
        centres = volume.symbolic_centres(refinement.points)
        steps = step_lengths(ca.DM(volume.centres(refinement.observed_points[-1]).T), centres)
        cost = path_potential(steps, self._symbolic_gaps(refinement, centres) - self.margin, self.steepness)
        refinement.add_cost(self.name, self.weight / len(volume.RADII) * cost)

    def add_constraint(self, refinement: Refinement) -> None:
        now = self._gaps(refinement.observed_points[-1], refinement.future.anchor.scale)
        if now.min() < 0:
            raise InputError(
                f"The person starts inside {self.obstacle!r}: the {volume.PARTS[now.argmin()]} is "
                f"{-now.min():.3g} m deep in it. Move the obstacle, or use Avoid as a cost."
            )
        easing = np.maximum(1 - np.arange(1, refinement.steps + 1) / (_EASING * RATE), 0)
        required = self.margin - np.outer(np.clip(self.margin - now, 0, None), easing)
        gaps = self._symbolic_gaps(refinement, volume.symbolic_centres(refinement.points))
        keep_positive(refinement, self.name, gaps - ca.DM(required), SOFTNESS)

    def check(self, refinement: Refinement, terms: Sequence[Term]) -> None:
        for goal in terms:
            if isinstance(goal, Reach):
                point = np.array(goal.point)
                if goal.ignore_height:
                    point[2] = refinement.raw_points[-1, POINTS.index(goal.joint), 2]
                if (depth := -self.obstacle.distance(point)) > 0:
                    raise InputError(f"The goal of {goal.joint} is {depth:.3g} m inside {self.obstacle!r}.")

    def detours(self, refinement: Refinement, controls: Floats) -> Iterator[Floats]:
        """Step aside, or stay back, by as much as clears the obstacle.

        Deep inside, the near side pushes the body back and the far side pushes it on, and a solver stalls.
        """
        points, scale = refinement.future.points(refinement.delta(controls)), refinement.future.anchor.scale
        gaps = self._gaps(points, scale).min(axis=1) - self.margin
        if gaps.min() > -_GRAZE:
            return
        frame, inside = int(gaps.argmin()), points[gaps < 0]
        seeds = np.zeros((2, *points.shape))
        seeds[:, frame, 0, :2] = np.eye(2)
        response = np.linalg.pinv(refinement.pull(controls, seeds))

        travel = points[frame, 0] - refinement.observed_points[-1, 0]
        ahead = travel + 0.05 * refinement.future.anchor.rotation[:, 0]
        x, y = ahead[:2] / np.linalg.norm(ahead[:2])
        sample, changes = inside[:: len(inside) // 8 + 1], []
        for direction in np.array([(-y, x, 0), (y, -x, 0), (-x, -y, 0)]):
            clear = (
                size for size in _SHIFTS if self._gaps(sample + size * direction, scale).min() > self.margin
            )
            if (size := next(clear, None)) is not None:
                changes.append(response @ (size * direction[:2]))
        for change in sorted(changes, key=np.linalg.norm):
            yield controls + change.reshape(controls.shape)

    def _gaps(self, points: Floats, scale: float) -> Floats:
        return np.asarray(self.obstacle.distance(volume.centres(points)) - scale * volume.RADII)

    def _symbolic_gaps(self, refinement: Refinement, centres: ca.MX) -> ca.MX:
        """(spheres, steps)"""
        distances = ca.reshape(self.obstacle.distance(centres), -1, refinement.steps)
        return distances - ca.repmat(
            ca.DM(refinement.future.anchor.scale * volume.RADII), 1, refinement.steps
        )
