"""The room that a person takes up: spheres along the bones."""

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.prediction.model.kinematics import POINTS

# A part's name, its two ends, its radius in metres for a person of usual size, and where its spheres lie.
_TRUNK = (
    ("pelvis", "pelvis", "spine", 0.14, (0.0,)),
    ("waist", "spine", "chest", 0.13, (0.3,)),
    ("chest", "chest", "neck", 0.13, (0.0, 0.5)),
    ("head", "head", "crown", 0.10, (0.4,)),
)
_LIMBS = (
    ("thigh", "hip", "knee", 0.08, (0.2, 0.47, 0.74)),
    ("shank", "knee", "ankle", 0.06, (0.0, 0.25, 0.5, 0.75)),
    ("foot", "ankle", "toe_tip", 0.05, (0.0, 0.45, 0.9)),
    ("upper arm", "shoulder", "elbow", 0.055, (0.0, 0.35, 0.7)),
    ("forearm", "elbow", "wrist", 0.045, (0.0, 0.33, 0.66)),
    ("hand", "wrist", "fingertip", 0.04, (0.0, 0.6)),
)
_SPHERES = [
    (f"{side} {part}".strip(), f"{side}_{start}".strip("_"), f"{side}_{end}".strip("_"), radius, fraction)
    for side, parts in (("", _TRUNK), ("right", _LIMBS), ("left", _LIMBS))
    for part, start, end, radius, fractions in parts
    for fraction in fractions
]
PARTS = tuple(sphere[0] for sphere in _SPHERES)
RADII = np.array([sphere[3] for sphere in _SPHERES])  # to be multiplied by `state.relative_size`


def _weights() -> Floats:
    weights = np.zeros((len(_SPHERES), len(POINTS)))
    for row, (_, start, end, _, fraction) in zip(weights, _SPHERES, strict=True):
        row[[POINTS.index(start), POINTS.index(end)]] = 1 - fraction, fraction
    return weights


_WEIGHTS = _weights()


def centres(points: Floats) -> Floats:
    """(T, spheres, 3) from `points` (T, 26, 3)."""
    return _WEIGHTS @ points


def symbolic_centres(points: ca.MX) -> ca.MX:
    """(3, T x spheres) from `points` (3, T x 26). In both, one frame follows another."""
    frames = points.size2() // len(POINTS)
    per_frame = ca.sparsify(ca.DM(np.kron(_WEIGHTS, np.eye(3))))
    return ca.reshape(per_frame @ ca.reshape(points, 3 * len(POINTS), frames), 3, -1)
