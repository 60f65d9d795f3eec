"""Fits the scaled body's splines to the recorded points."""

import math
from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Floats, smoothstep, spread
from ocp.body.body import foot_points
from ocp.body.links import SIDES
from ocp.body.symbolic import SymbolicModel
from ocp.nlp.ipopt import Listener, Outcome
from ocp.nlp.problem import NodeProblem
from ocp.nlp.splines import BASES, SplineBasis
from ocp.tracking import matching
from ocp.tracking.observations import Observations
from ocp.tracking.scaling import Scaling

_SPACING = 0.05  # s between knots, which passes motion up to about 8 Hz
_MOST_RATE = 65  # Hz; further frames add time and no information at that spacing
# Long recordings are fitted in overlapping windows, so that memory stays small and time in proportion.
_WINDOW, _OVERLAP = 5.0, 0.5  # s
# Accelerations that cost as much as one matching.ERROR on one point.
_SLIDE_ACCELERATION, _TURN_ACCELERATION = 12.0, 150.0  # m/s², rad/s²


@dataclass(frozen=True, eq=False)
class Fit:
    """The coordinates are `origin` plus a spline, since a trigonometric one cannot hold a constant."""

    spline: SplineBasis
    origin: Floats
    control_points: Floats

    @classmethod
    def through(cls, basis: str, time: Floats, poses: Floats) -> "Fit":
        spacing = max(_SPACING, 1.5 * (time[1] - time[0]))
        intervals = max(1, min(round((time[-1] - time[0]) / spacing), len(time) - 3))
        spline, origin = BASES[basis](np.linspace(time[0], time[-1], intervals + 1)), poses.mean(axis=0)
        return cls(spline, origin, spline.fit(time, poses - origin))

    def at(self, time: Floats, derivative: int = 0) -> Floats:
        return np.asarray(
            self.spline.matrix(time, derivative) @ self.control_points + self.origin * (derivative == 0)
        )


def fit_motion(
    seen: Observations, scaling: Scaling, basis: str, progress: Listener | None
) -> tuple[Fit, list[Outcome]]:
    stride = math.ceil(1 / (seen.time[1] - seen.time[0]) / _MOST_RATE)
    seen = seen.frames(spread(len(seen.time), max(len(seen.time) // stride, 4)))
    poses, time = matching.first_poses(scaling.body, seen, scaling.offsets).copy(), seen.time
    edges = np.linspace(
        time[0], time[-1] - _OVERLAP, max(math.ceil((time[-1] - time[0] - _OVERLAP) / _WINDOW), 1) + 1
    )
    outcomes = []
    for window, start in enumerate(edges[:-1]):
        inside = np.flatnonzero((time >= start - 1e-9) & (time <= edges[window + 1] + _OVERLAP + 1e-9))
        fit, outcome = _fit_window(
            seen.frames(inside), scaling, Fit.through(basis, time[inside], poses[inside]), progress
        )
        # The window fades in over the middle of the overlap, where both are far from their loose ends.
        fade = smoothstep(((time[inside, None] - start) / _OVERLAP - 0.2) / 0.6) if window else 1.0
        poses[inside] += fade * (fit.at(time[inside]) - poses[inside])
        outcomes.append(outcome)
    return Fit.through(basis, time, poses), outcomes


def _fit_window(
    seen: Observations, scaling: Scaling, start: Fit, progress: Listener | None
) -> tuple[Fit, Outcome]:
    body, size, count = scaling.body, scaling.body.model.nq, len(seen.time)
    q, a = ca.SX.sym("q", size), ca.SX.sym("a", size)
    model = SymbolicModel(body.model, q)
    points = [
        model.position(body.frame_id(item.link), at)
        for item, at in zip(seen.landmarks, scaling.offsets, strict=True)
    ]
    toes = [model.position(body.frame_id(point))[2] for side in SIDES for point in foot_points(side, ["toe"])]
    derived = ca.Function("points", [ca.vertcat(q, a)], [ca.vertcat(*points, *toes)])

    y_points, y_toes = ca.SX.sym("point", 3, len(points)), ca.SX.sym("toe", len(toes))
    w = ca.vertcat(q, a, ca.vec(y_points), y_toes)
    usual = np.array(
        [_SLIDE_ACCELERATION if item.slides else _TURN_ACCELERATION for item in body.coordinates]
    )
    # Most marker sets do not show the toes, and this bends them at push-off.
    sinking = 0.3 * ca.sumsqr(ca.fmin(y_toes - scaling.floor + 0.005, 0) / matching.ERROR)
    each = np.full(count, 1 / count)
    costs = [
        matching.distance_cost(w, y_points, seen, each),
        matching.block("pose", w, matching.pose_cost(body, q) + ca.sumsqr(a / usual) + sinking, each),
    ]
    sampling = sum(
        sparse.kron(start.spline.matrix(seen.time, order), sparse.eye_array(2 * size, size, k=-first), "csr")
        for order, first in ((0, 0), (2, size))
    )
    offset = np.tile(np.concatenate([start.origin, np.zeros(size)]), (count, 1))
    problem = NodeProblem(
        seen.time, sparse.csr_array(sampling), offset, derived, costs, [], gauss_newton=True
    )
    outcome = matching.minimize(
        problem, start.control_points.ravel(), progress, f"fitting from {seen.time[0]:.2f} s"
    )
    return Fit(start.spline, start.origin, outcome.x.reshape(-1, size)), outcome


def point_errors(seen: Observations, scaling: Scaling, fit: Fit) -> Floats:
    """Distances (T, P) between the body's points and the recorded ones; NaN in gaps."""
    links = list(scaling.body.links)
    frames = scaling.body.placements(fit.at(seen.time), links)[
        :, [links.index(item.link) for item in seen.landmarks]
    ]
    points = np.einsum("tpij,pj->tpi", frames[..., :3, :3], scaling.offsets) + frames[..., :3, 3]
    return np.asarray(np.linalg.norm(points - seen.positions, axis=2))
