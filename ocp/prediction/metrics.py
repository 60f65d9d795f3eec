"""The measures by which forecasts are judged."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.humanoid import JOINTS
from ocp.prediction.state import RATE

KEY_JOINTS = (
    "pelvis",
    *(f"{side}_{joint}" for joint in ("wrist", "elbow", "knee", "ankle") for side in ("right", "left")),
)
_FEET = ("right_ankle", "left_ankle", "right_toes", "left_toes")


def key_joint_error(forecast: Floats, truth: Floats) -> Floats:
    """The summed distance (...) of the nine key joints, for positions (..., 21, 3)."""
    key = [JOINTS.index(joint) for joint in KEY_JOINTS]
    return np.asarray(np.linalg.norm(forecast - truth, axis=-1)[..., key].sum(axis=-1))


def foot_skate(positions: Floats) -> float:
    """The mean horizontal speed of the slowest ankle or toe joint in m/s, for (T, 21, 3) at 30 Hz.

    Someone who is not in flight keeps one of them still. No height is asked for, so hovering does not help.
    """
    feet = positions[:, [JOINTS.index(joint) for joint in _FEET], :2]
    return float(RATE * np.linalg.norm(np.diff(feet, axis=0), axis=2).min(axis=1).mean())
