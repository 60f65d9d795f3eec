"""Finds the smooth contact forces, inside friction limits, that best explain a motion."""

import math

import casadi as ca
import numpy as np
from scipy import sparse
from scipy.interpolate import make_interp_spline

from ocp.arrays import Floats, spread
from ocp.body.body import FOOT_POINTS
from ocp.nlp.ipopt import Listener, Outcome
from ocp.nlp.problem import ConstraintBlock, NodeProblem
from ocp.nlp.splines import BSpline
from ocp.tracking import matching
from ocp.trajectory.trajectory import Trajectory
from ocp.world.friction import pyramid_faces

OUT_OF_REACH = 2.5  # remoteness beyond which a point carries nothing
_RATE = 60  # nodes a second
_FRICTION = 1.0
# Weights, with forces in body weights: of a moment error per m², of a force, and of its rate in s².
_MOMENT, _SIZE, _CHANGE = 2.0, 0.004, 1e-4
_WINDOW, _MARGIN = 600, 30  # nodes solved at once, and further ones each side that are then dropped


def estimated_forces(
    t: Trajectory, remoteness: Floats, progress: Listener | None
) -> tuple[Floats, list[Outcome]]:
    """The forces (T, C, 3) to add to `t.contact_forces`. The more remote a point, the less it is used."""
    nodes = spread(len(t.time), math.ceil((t.time[-1] - t.time[0]) * _RATE) + 1)
    arms = (t.contact_positions - t.q[:, None, :3])[nodes]
    wanted = np.hstack(t.unexplained())[nodes] / t.body.weight
    forces, outcomes = np.zeros(arms.shape), []
    for first in range(0, len(nodes), _WINDOW):
        part = slice(max(first - _MARGIN, 0), first + _WINDOW + _MARGIN)
        if (remoteness[nodes[part]] < OUT_OF_REACH).any():
            found, outcome = _solve(
                t.time[nodes[part]], arms[part], wanted[part], remoteness[nodes[part]], progress
            )
            forces[first : first + _WINDOW] = found[first - part.start :][:_WINDOW]
            outcomes.append(outcome)
    between = make_interp_spline(t.time[nodes], forces, k=1)(t.time)
    return between * t.body.weight * (remoteness < OUT_OF_REACH)[..., None], outcomes


def _solve(
    time: Floats, arms: Floats, wanted: Floats, remoteness: Floats, progress: Listener | None
) -> tuple[Floats, Outcome]:
    count, points = remoteness.shape
    force, rate = ca.SX.sym("force", 3, points), ca.SX.sym("rate", 3, points)
    arm, target, reluctance = (
        ca.SX.sym("arm", 3, points),
        ca.SX.sym("wanted", 6),
        ca.SX.sym("reluctance", 1, points),
    )
    z = ca.vertcat(ca.vec(force), ca.vec(rate))
    moment = sum(ca.cross(arm[:, point], force[:, point]) for point in range(points))
    value = ca.sumsqr(ca.sum2(force) - target[:3]) + _MOMENT * ca.sumsqr(moment - target[3:])
    value += _SIZE * ca.dot(reluctance, ca.sum1(force**2)) + _CHANGE * ca.sumsqr(rate)
    usable = remoteness < OUT_OF_REACH
    reluctances = 1 + 30 * np.minimum(remoteness, OUT_OF_REACH) ** 4
    reluctances[:, len(FOOT_POINTS) :] *= 0.05  # people let a seat carry all that it can
    data = np.hstack([arms.reshape(count, -1), wanted, reluctances])
    cost = matching.block(
        "explain", z, value, np.full(count, 100.0), (ca.vertcat(ca.vec(arm), target, reluctance.T), data)
    )

    faces = pyramid_faces(_FRICTION)
    lower = np.where(np.repeat(usable, len(faces), axis=1), 0, -np.inf)
    pyramid = ca.Function("friction", [z, ca.SX(0, 1)], [ca.vec(faces @ force)])
    rows = lower.shape[1]
    friction = ConstraintBlock(
        "Friction",
        pyramid,
        np.arange(count),
        np.empty((count, 0)),
        lower,
        np.full(lower.shape, np.inf),
        np.ones(rows),
        ("",) * rows,
        "body weights",
    )

    lines, size, free = BSpline(time, 1), 3 * points, np.repeat(usable, 3, axis=1).ravel()
    sampling = sum(
        sparse.kron(lines.matrix(time, order), sparse.eye_array(2 * size, size, k=-order * size), "csc")
        for order in (0, 1)
    )
    nothing = ca.Function("nothing", [z], [ca.SX(0, 1)])
    problem = NodeProblem(
        time,
        sparse.csr_array(sparse.csc_array(sampling)[:, free]),
        np.zeros((count, 2 * size)),
        nothing,
        [cost],
        [friction],
    )
    start = (usable / np.maximum(usable.sum(axis=1, keepdims=True), 1))[..., None] * (0, 0, 1)
    outcome = matching.minimize(problem, start.ravel()[free], progress, "estimating the forces")
    return problem.inputs(outcome.x)[:, :size].reshape(count, points, 3), outcome
