"""The momentum of recorded people, from which training estimates the push on them."""

from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats
from ocp.motion.humanoid.joints import JOINTS
from ocp.push.physics.stance import RATE

# de Leva's shares of body mass, each halfway between two joints.
_SEGMENTS = [("pelvis", "neck", 0.435), ("head", "head", 0.069)] + [
    (f"{side}_{upper}", f"{side}_{lower}", share)
    for side in ("right", "left")
    for upper, lower, share in (
        ("shoulder", "elbow", 0.027),
        ("elbow", "wrist", 0.022),
        ("hip", "knee", 0.142),
        ("knee", "ankle", 0.043),
        ("ankle", "toes", 0.014),
    )
]


def momentum_gained(positions: Floats, masses: Sequence[float], frame: int) -> Floats:
    """Everyone's horizontal momentum (2) at `frame`, for joints (T, N, 21, 3) of people who start at rest."""
    before, after = max(frame - 1, 0), min(frame + 1, len(positions) - 1)
    velocities = (positions[after] - positions[before])[..., :2] * RATE / (after - before)
    centres = sum(
        share * velocities[:, [JOINTS.index(upper), JOINTS.index(lower)]].mean(axis=1)
        for upper, lower, share in _SEGMENTS
    )
    return np.asarray(np.asarray(masses) @ centres)
