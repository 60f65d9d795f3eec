"""What the scaling and the fit share: the cost of a pose against the recorded points, and the solve."""

import casadi as ca
import numpy as np
from scipy.spatial.transform import Rotation

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.body import BASE
from ocp.errors import NoSolutionError
from ocp.nlp import ipopt
from ocp.nlp.diagnosis import explain
from ocp.nlp.problem import CostBlock, NodeProblem
from ocp.tracking.observations import Observations

ERROR = 0.01  # m: costs are in units of this error squared
_OUTLIER = 0.03  # m, from which an error counts linearly, so that a mislabelled marker does little harm
_SUPPLE = 0.15  # rad by which a person may pass the body's ranges for free
_BEYOND_RANGE = 0.04  # further rad that cost as much as one ERROR
# Gauss-Newton closes in on the last digits slowly, so a fit is done once its cost has settled.
_SETTLED = {"acceptable_tol": 1e20, "acceptable_obj_change_tol": 2e-4, "acceptable_iter": 2}


def block(
    name: str, inputs: ca.SX, value: ca.SX, weights: Floats, data: tuple[ca.SX, Floats] | None = None
) -> CostBlock:
    """A cost at every node, with a symbol and its values (nodes, size) if it needs data."""
    symbol, values = data or (ca.SX(0, 1), np.empty((len(weights), 0)))
    return CostBlock(
        name, ca.Function("cost", [inputs, symbol], [value]), np.arange(len(weights)), values, weights
    )


def distance_cost(inputs: ca.SX, points: ca.SX, seen: Observations, weights: Floats) -> CostBlock:
    """Pseudo-Huber distances between the model's `points` (3, P) and the recorded ones."""
    data = ca.SX.sym("recorded", 4, len(seen.landmarks))
    squares = ca.sum1((points - data[:3, :]) ** 2)
    losses = 2 * (_OUTLIER / ERROR) ** 2 * (ca.sqrt(1 + squares / _OUTLIER**2) - 1)
    say = seen.seen * np.array([landmark.weight for landmark in seen.landmarks])
    values = np.concatenate([np.nan_to_num(seen.positions), say[..., None]], axis=2).reshape(len(weights), -1)
    return block("distance", inputs, ca.dot(data[3, :], losses), weights, (ca.vec(data), values))


def pose_cost(body: Body, q: ca.SX) -> ca.SX:
    """Keeps joints near their ranges, and relaxed where no point says otherwise."""
    joints = body.coordinates[BASE:]
    lower, upper = np.array([joint.range for joint in joints]).T
    beyond = q[BASE:] - ca.fmin(ca.fmax(q[BASE:], lower - _SUPPLE), upper + _SUPPLE)
    # Few marker sets tell these apart from their neighbours.
    hidden = ("thorax", "clavicle", "subtalar", "mtp", "wrist", "lumbar")
    firmness = np.array([4.0 if joint.name.startswith(hidden) else 0.1 for joint in joints])
    rest = np.array([joint.rest for joint in joints])
    return ca.sumsqr(beyond / _BEYOND_RANGE) + ca.dot(ca.SX(firmness), (q[BASE:] - rest) ** 2)


def first_poses(body: Body, seen: Observations, offsets: Floats) -> Floats:
    """Poses (T, 43) to start from: a skeleton's own, or slightly bent limbs on the recorded pelvis."""
    if seen.guess is not None:
        return seen.guess
    pelvis, poses = seen.on("pelvis"), np.tile(body.standing_pose(), (len(seen.time), 1))
    for name in ("hip_flexion", "knee_angle", "elbow_flex"):
        poses[:, [body.index(name + "_r"), body.index(name + "_l")]] = 0.4
    visible = seen.seen & pelvis
    frames = np.flatnonzero(visible.sum(axis=1) >= 3)
    bases = []
    for frame in frames:
        recorded, local = seen.positions[frame, visible[frame]], offsets[visible[frame]]
        turn = Rotation.align_vectors(recorded - recorded.mean(axis=0), local - local.mean(axis=0))[0]
        bases.append(
            [*(recorded.mean(axis=0) - turn.apply(local.mean(axis=0))), *turn.as_euler("ZXY") * (1, 1, -1)]
        )
    base = np.array(bases)
    base[:, 3:] = np.unwrap(base[:, 3:], axis=0)
    poses[:, :BASE] = np.column_stack([np.interp(seen.time, seen.time[frames], column) for column in base.T])
    return poses


def minimize(
    problem: NodeProblem, start: Floats, progress: ipopt.Listener | None, step: str
) -> ipopt.Outcome:
    options = None if problem.constraints else _SETTLED
    outcome = ipopt.solve(problem, start, progress=progress, options=options)
    if not outcome.converged:
        raise NoSolutionError(
            f"{explain(outcome)} This was while {step}; check the recording's units, up axis and names."
        )
    return outcome
