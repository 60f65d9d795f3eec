"""Finds the person's segment lengths, and where each point sits on its link, from a spread of frames.

One NLP holds the lengths, the points' offsets and a pose for each frame, so no standing trial is needed.
"""

from dataclasses import dataclass

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Floats, spread
from ocp.body import Body
from ocp.body.anthropometry import STACKED
from ocp.body.body import FOOT_POINTS
from ocp.body.links import SIDES
from ocp.body.symbolic import SymbolicModel
from ocp.errors import InputError
from ocp.nlp.ipopt import Listener, Outcome
from ocp.nlp.problem import NodeProblem
from ocp.tracking import matching
from ocp.tracking.observations import Observations

_FRAMES = 30
_LENGTH_SPREAD = 0.05  # of a length, between people of one height
# Skin moves with the pose, so the frames' errors are far from independent: together they count as this many.
_INDEPENDENT_FRAMES = 6


@dataclass(frozen=True, eq=False)
class Scaling:
    """`offsets` (P, 3) places the recorded points in their links. The soles stand at height `floor`."""

    body: Body
    offsets: Floats
    floor: float
    outcome: Outcome


def scale_body(
    seen: Observations,
    mass: float,
    sex: str,
    height: float | None,
    progress: Listener | None,
    person: Body | None = None,
) -> Scaling:
    usual = person or Body(1.72 if height is None else height, mass, sex)
    names = [name for name in usual.dimensions if name != "girth"]
    complete = np.flatnonzero(seen.complete())
    chosen = complete[spread(len(complete), _FRAMES)]
    sample, count, size = seen.frames(chosen), len(chosen), usual.model.nq

    # Inputs: a pose, the overall size, each length's own departure from it, and the points' departures.
    q, overall, own = ca.SX.sym("q", size), ca.SX.sym("overall"), ca.SX.sym("own", len(names))
    shifts = ca.SX.sym("shift", 3, len(seen.landmarks))
    z = ca.vertcat(q, overall, own, ca.vec(shifts))
    places, origins = _geometry(usual, seen, names, (overall + own) * (person is None))
    model = SymbolicModel(usual.model, q, origins)
    offsets, frames = places + shifts, [usual.frame_id(landmark.link) for landmark in seen.landmarks]
    points = [model.position(frame) + model.rotation(frame) @ offsets[:, i] for i, frame in enumerate(frames)]
    slopes = [model.rotation(usual.frame_id("foot" + suffix))[2, :2].T for suffix in SIDES.values()]

    y_points, y_slopes, flat = (
        ca.SX.sym("point", 3, len(points)),
        ca.SX.sym("slope", 2, 2),
        ca.SX.sym("flat", 1, 2),
    )
    w = ca.vertcat(z, ca.vec(y_points), ca.vec(y_slopes))
    spreads = np.column_stack([np.broadcast_to(landmark.spread, 3) for landmark in seen.landmarks])
    prior = (
        ca.sumsqr(shifts / spreads)
        + ca.sumsqr(own / _LENGTH_SPREAD)
        + (overall / (0.01 if height else 0.5)) ** 2
    )
    each = np.full(count, _INDEPENDENT_FRAMES / count)
    costs = [
        matching.distance_cost(w, y_points, sample, each),
        matching.block("pose", w, matching.pose_cost(usual, q), each),
        matching.block(
            "flat feet",
            w,
            ca.dot(flat, ca.sum1(y_slopes**2)) / 0.15**2,
            each,
            (flat.T, _flat_feet(seen)[chosen]),
        ),
        matching.block("prior", w, prior, np.full(count, 1 / count)),
    ]
    shared = z.numel() - size
    to_pose, to_shared = sparse.eye_array(z.numel(), size), sparse.eye_array(z.numel(), shared, k=-size)
    sampling = sparse.hstack(
        [sparse.kron(sparse.eye_array(count), to_pose, "csr"), sparse.vstack([to_shared] * count)]
    )
    derived = ca.Function("points", [z], [ca.vertcat(*points, *slopes)])
    problem = NodeProblem(
        sample.time, sparse.csr_array(sampling), np.zeros((count, z.numel())), derived, costs, [], True
    )
    poses = matching.first_poses(
        usual, sample, np.array([landmark.place(usual) for landmark in seen.landmarks])
    )
    outcome = matching.minimize(
        problem, np.concatenate([poses.ravel(), np.zeros(shared)]), progress, "scaling the body"
    )

    found = ca.Function("found", [z], [overall + own, offsets])(problem.inputs(outcome.x)[0])
    lengths = {
        name: usual.dimensions[name] * (1 + change)
        for name, change in zip(names, found[0].full().ravel(), strict=True)
    }
    poses = outcome.x[:-shared].reshape(count, size)
    if person is not None:
        soles = person.positions(poses, [point for point in FOOT_POINTS if not point.startswith("toe")])
        floor = float(np.percentile(soles[..., 2].min(axis=1), 30))
        return Scaling(person, found[1].full().T, floor, outcome)
    return _standing_on_floor(lengths, found[1].full().T, poses, seen, usual, height, outcome)


def _geometry(usual: Body, seen: Observations, names: list[str], changes: ca.SX) -> tuple[ca.SX, ca.SX]:
    """The points' usual places and the joints' origins, for lengths that grow by the shares `changes`."""

    def measure(body: Body) -> Floats:
        origins = [placement.translation for placement in body.model.jointPlacements][1:]
        return np.concatenate([*(landmark.place(body) for landmark in seen.landmarks), *origins])

    def grown(name: str) -> Body:
        return Body(
            usual.height,
            usual.mass,
            usual.sex,
            dimensions=usual.dimensions | {name: 1.25 * usual.dimensions[name]},
        )

    # Both are linear in the lengths, so one step in each gives the slope exactly.
    base = measure(usual)
    slope = np.column_stack([4 * (measure(grown(name)) - base) for name in names])
    columns = ca.reshape(ca.SX(base) + ca.sparsify(ca.DM(slope), 1e-12) @ changes, 3, -1)
    return columns[:, : len(seen.landmarks)], columns[:, len(seen.landmarks) :]


def _flat_feet(seen: Observations) -> Floats:
    """1 (T, 2) where all of a foot's points are about as low as they get. That fixes the ankle's zero."""
    flat = np.zeros((len(seen.time), 2))
    for column, suffix in enumerate(SIDES.values()):
        heights = seen.positions[:, seen.on("foot" + suffix), 2]
        if heights.shape[1] >= 2:
            low = (heights <= np.nanpercentile(heights, 20, axis=0) + 0.008) | np.isnan(heights)
            flat[:, column] = low.all(axis=1) & (np.isfinite(heights).sum(axis=1) >= 2)
    return flat


def _standing_on_floor(
    lengths: dict[str, float],
    offsets: Floats,
    poses: Floats,
    seen: Observations,
    usual: Body,
    height: float | None,
    outcome: Outcome,
) -> Scaling:
    """The body with these lengths, and with soles as thick as it takes to reach a floor at zero."""

    def build() -> Body:
        stature = sum(lengths[name] for name in (*STACKED, "ankle_height"))
        try:
            return Body(height or stature, usual.mass, usual.sex, dimensions=lengths)
        except InputError as error:
            raise InputError(
                f"The recording gives no human body ({error}) Check its unit and names."
            ) from None

    soles = build().positions(poses, [point for point in FOOT_POINTS if not point.startswith("toe")])
    floor = float(np.percentile(soles[..., 2].min(axis=1), 30))
    if 0.04 <= lengths["ankle_height"] + floor <= 0.13:
        lengths["ankle_height"] += floor
        offsets[seen.on("toes_r", "toes_l"), 2] += floor  # their hinge lies on the sole
        floor = 0.0
    return Scaling(build(), offsets, floor, outcome)
