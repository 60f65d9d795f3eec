"""The measures by which forecasts are judged."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.model.state import RATE

KEY_JOINTS = (
    "pelvis",
    *(f"{side}_{joint}" for joint in ("wrist", "elbow", "knee", "ankle") for side in ("right", "left")),
)
FEET = ("right_ankle", "left_ankle", "right_toes", "left_toes")


def key_joint_error(forecast: Floats, truth: Floats) -> Floats:
    """The summed distance (...) of the nine key joints, for positions (..., 21, 3)."""
    key = [JOINTS.index(joint) for joint in KEY_JOINTS]
    return np.asarray(np.linalg.norm(forecast - truth, axis=-1)[..., key].sum(axis=-1))


def position_error(forecast: Floats, truth: Floats) -> Floats:
    """The mean distance (...) of all joints, for positions (..., 21, 3)."""
    return np.asarray(np.linalg.norm(forecast - truth, axis=-1).mean(axis=-1))


def root_relative_error(forecast: Floats, truth: Floats) -> Floats:
    """The same once each pose's pelvis position is subtracted. A wrong heading still counts."""
    return position_error(forecast - forecast[..., :1, :], truth - truth[..., :1, :])


def share_inside(forecast: Floats, radii: Floats, truth: Floats) -> Floats:
    """The share (...) of the true joints that are within `radii` (..., 21) of the forecast ones."""
    return np.asarray((np.linalg.norm(forecast - truth, axis=-1) <= radii).mean(axis=-1))


def angle_error(forecast: Floats, truth: Floats) -> Floats:
    """The norm (...) over the joints of the angle between two sets of rotations (..., 21, 3, 3).

    Matrices, unlike Euler angles, have no seam at ±π and no gimbal lock.
    """
    chords = np.linalg.norm(forecast - truth, axis=(-2, -1))  # √8 sin(angle / 2)
    return np.asarray(np.linalg.norm(2 * np.arcsin(np.minimum(chords / np.sqrt(8), 1)), axis=-1))


def jump(observed: Floats, forecast: Floats) -> float:
    """How far the joints move on average from the last observed frame to the first predicted one, in m."""
    return float(position_error(forecast[0], observed[-1]))


def velocity_jump(observed: Floats, forecast: Floats) -> float:
    """How much their velocity changes there, in m/s, so that a sudden stop counts as well."""
    return float(RATE * position_error(forecast[0] - observed[-1], observed[-1] - observed[-2]))


def foot_skate(positions: Floats) -> float:
    """The mean horizontal speed of the slowest ankle or toe joint in m/s, for (T, 21, 3) at 30 Hz.

    Someone who is not in flight keeps one of them still. No height is asked for, so hovering does not help.
    """
    feet = positions[:, [JOINTS.index(joint) for joint in FEET], :2]
    return float(RATE * np.linalg.norm(np.diff(feet, axis=0), axis=2).min(axis=1).mean())
