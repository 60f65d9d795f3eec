"""Gives their travel back to points that are centred on the hips, as MediaPipe's world landmarks are."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.rotations import dot
from ocp.prediction.lifting.points import ANKLES, HIPS, TOES
from ocp.prediction.model.state import RATE

_PINNED = 0.005  # m
_OVER_FLOOR = np.array([0.08, 0.08, 0.025, 0.025])  # m: the ankles and toes of flat feet
_LIFTED = 0.03  # m, at which a foot is 1/e as likely to be the planted one
_SLIPS = (1.0, 0.6, 0.4, 0.3)  # m/s by which a planted foot may disagree, round by round
_STEADY = 0.15  # s over which the pelvis's velocity is averaged


def is_pinned(points: Floats) -> bool:
    """Whether the middle of the hips stays over the origin, and at one height."""
    middle = points[:, HIPS].mean(axis=1)
    middle = middle[np.isfinite(middle).all(axis=1)]
    return bool(len(middle) and np.median(np.abs(middle - middle[0] * (0, 0, 1)).max(axis=1)) < _PINNED)


def with_travel(points: Floats, home: int) -> Floats:
    """Smoothed `points` (T, 17, 3), moved so that the planted foot is still and on the floor.

    The hips are over the origin in the frame `home`.
    """
    feet = points[:, ANKLES]
    heights = np.concatenate([feet, points[:, TOES]], axis=1)[..., 2] - _OVER_FLOOR
    lowest = heights.min(axis=1, keepdims=True)
    low = np.exp(-(heights[:, :2] - heights[:, :2].min(axis=1, keepdims=True)) / _LIFTED)
    implied = -RATE * np.gradient(feet[..., :2], axis=0)
    time = np.arange(len(points)) / RATE
    near = np.exp(-0.5 * ((time[:, None] - time) / _STEADY) ** 2)

    def averaged(weights: Floats) -> Floats:
        return near @ (weights[..., None] * implied).sum(axis=1) / (near @ weights.sum(axis=1))[:, None]

    velocity = averaged(low)
    for slip in _SLIPS:
        misses = (implied - velocity[:, None]) / slip
        velocity = averaged(low / (1 + dot(misses, misses)) ** 2)
    way = np.cumsum(np.vstack([(0, 0), velocity[1:] + velocity[:-1]]), axis=0) / (2 * RATE)
    return points + np.hstack([way - way[home], -near @ lowest / near.sum(axis=1, keepdims=True)])[:, None]
