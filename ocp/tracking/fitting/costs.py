"""What the scaling and the fit share: the cost of a pose against the recorded points."""

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.body import BASE
from ocp.tracking.observing.markers import shows_pelvis_tilt
from ocp.tracking.observing.observations import Observations
from ocp.tracking.solving import Squares

ERROR = 0.01  # m: costs are in units of this error squared
_OUTLIER = 0.03  # m, from which an error counts linearly, so that a mislabelled marker does little harm
_SUPPLE = 0.15  # rad by which a person may pass the body's ranges for free
_BEYOND_RANGE = 0.04  # further rad that cost as much as one ERROR


def distances(points: list[ca.SX]) -> tuple[ca.SX, list[Squares]]:
    """A symbol for `recorded`, and the costs of the distances between it and the body's `points`."""
    data = ca.SX.sym("recorded", 4, len(points))
    terms = [
        Squares((point - data[:3, at]) / ERROR, data[3, at], _OUTLIER / ERROR)
        for at, point in enumerate(points)
    ]
    return ca.vec(data), terms


def recorded(seen: Observations) -> Floats:
    """For each frame, each point's position and its say."""
    say = seen.seen * np.array([landmark.weight for landmark in seen.landmarks])
    return np.concatenate([np.nan_to_num(seen.positions), say[..., None]], axis=2).reshape(len(say), -1)


def posture(body: Body, q: ca.SX, seen: Observations) -> list[Squares]:
    """Keeps joints near their ranges, and relaxed where no point says otherwise."""
    joints = body.coordinates[BASE:]
    lower, upper = np.array([joint.range for joint in joints]).T
    beyond = q[BASE:] - ca.fmin(ca.fmax(q[BASE:], lower - _SUPPLE), upper + _SUPPLE)
    # Few marker sets tell these apart from their neighbours.
    hidden = ["thorax", "clavicle", "subtalar", "mtp", "wrist", "lumbar"]
    if seen.keypoints:
        hidden += ["hip_rotation", "neck", "pro_sup", *["ankle"] * (not seen.has_feet)]
    firmness = np.array([4.0 if joint.name.startswith(tuple(hidden)) else 0.1 for joint in joints])
    rest = np.array([joint.rest for joint in joints])
    terms = [Squares(beyond / _BEYOND_RANGE), Squares(np.sqrt(firmness) * (q[BASE:] - rest))]
    if seen.keypoints and not shows_pelvis_tilt(seen):
        # The pelvis then takes about a third of the trunk's lean.
        terms.append(Squares(ca.sin(q[body.index("pelvis_tilt")]), 12.0))
    return terms
