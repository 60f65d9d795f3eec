"""The costs of leaving a given motion, and its measured forces."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body.body import BASE, foot_points
from ocp.body.links import SIDES
from ocp.series import linear
from ocp.synthesis.problem.node import Node, point_of
from ocp.synthesis.problem.terms import Cost

# Errors that cost one a second: of all the points, of one angle, and of one foot's force and moment.
_DISTANCE, _ANGLE = 0.015, 0.3  # m, rad
_FORCE, _MOMENT = 0.033, 0.04  # body weights, and body weights times a metre
# And of an acceleration. Without this, the trunk and hips would whip about to match a force's every corner.
_SLIDING, _TURNING, _IN_THE_FOOT = 10.0, 75.0, 225.0  # m/s², rad/s², rad/s²


@dataclass(repr=False, eq=False)
class _Following(Cost):
    times: Floats

    def retimed(self, clock: Callable[[float], float]) -> Self:
        return replace(super().retimed(clock), times=np.array([clock(time) for time in self.times.tolist()]))

    def _now(self, node: Node, table: Floats, rows: int) -> ca.SX:
        """Each node's entry of the `table`, as columns of that many `rows`."""
        inside = np.clip(node.times, *self.times[[0, -1]])
        return ca.reshape(node.given(linear(self.times, table, inside)), rows, -1)

    def __repr__(self) -> str:
        return f"{self.name}(weight={self.weight:g})"


@dataclass(repr=False, eq=False)
class FollowMotion(_Following):
    """The mean squared distance of `points`, each a link and an offset in it, from their `places` (T, P, 3).

    `say` (T, P) weighs them. Angles also stay near the `poses`, and near their `accelerations` (T, 43).
    """

    poses: Floats
    accelerations: Floats
    points: Sequence[tuple[str, Floats]]
    places: Floats
    say: Floats

    def value(self, node: Node) -> ca.SX:
        return ca.sumsqr(self._residuals(node))

    def _residuals(self, node: Node) -> ca.SX:
        apart = ca.horzcat(*(point_of(node, *point) for point in self.points)) - self._now(
            node, self.places, 3
        )
        shares = np.sqrt(self.say / np.median(self.say.sum(axis=1)))
        distances = ca.vec(apart * ca.repmat(self._now(node, shares, 1), 3, 1)) / _DISTANCE
        turns = node.q[BASE - 3 :] - self._now(node, self.poses[:, BASE - 3 :], 1).T
        usual = [
            _SLIDING
            if item.slides
            else _IN_THE_FOOT
            if item.name.startswith(("subtalar", "mtp"))
            else _TURNING
            for item in node.body.coordinates
        ]
        jolts = (node.a - self._now(node, self.accelerations, 1).T) / np.array(usual)
        return ca.vertcat(distances, turns / _ANGLE, jolts)


@dataclass(repr=False, eq=False)
class FollowForces(_Following):
    """The squared error of each foot's `forces` (T, 2, 3), and of its `moments` about its `centres`.

    `say` (T, 2) weighs them.
    """

    forces: Floats
    moments: Floats
    centres: Floats
    say: Floats

    def value(self, node: Node) -> ca.SX:
        return ca.sumsqr(self._residuals(node))

    def _residuals(self, node: Node) -> ca.SX:
        forces, moments, centres = (
            self._now(node, own, 3) for own in (self.forces, self.moments, self.centres)
        )
        say, rows = self._now(node, self.say, 1), []
        # The soles stay on their footprints, and without the pose in them these rows are linear.
        anchors = ca.reshape(node.given(node.contacts.anchors), 3, -1)
        for foot, side in enumerate(SIDES):
            columns = [node.contacts.names.index(point) for point in foot_points(side)]
            arms = anchors[:, columns] - ca.repmat(centres[:, foot], 1, len(columns))
            force = ca.sum2(node.forces[:, columns]) - forces[:, foot]
            moment = ca.sum2(ca.cross(arms, node.forces[:, columns], 1)) - moments[:, foot]
            rows.append(say[foot] * ca.vertcat(force / _FORCE, moment / _MOMENT) / node.body.weight)
        return ca.vertcat(*rows)
