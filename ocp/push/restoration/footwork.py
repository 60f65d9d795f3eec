"""Rules on top of the networks' steps: a foot does not creep, and at the end both come under the body.

Recordings do not say when a person who has stopped draws a foot in, so a network puts that off for ever.
"""

import numpy as np

from ocp.arrays import Floats, smoothstep
from ocp.motion.rotations import length
from ocp.push.restoration.figures import OFFSET, STRIDE
from ocp.push.restoration.guide import STEP

_CREEP, _SWINGING = 0.12, 0.3  # m/s
_STEPS = 11  # of the network, to one of a foot
_AHEAD = 24  # steps
# A foot steps if the hip has less than the first distance to go, and the foot more than the second.
_WHEN = ((0.12, 0.2), (0.04, 0.1), (0.015, 0.05))  # m
NARROWER = 0.04  # m that a step may bring the feet closer than they stood


class Footwork:
    """For figures whose hips follow `smooth` (steps, N, 2)."""

    def __init__(self, smooth: Floats) -> None:
        self._smooth = smooth
        self._moves = np.zeros((smooth.shape[1], 2, 2))
        self._done = np.full(smooth.shape[1], _STEPS)

    def correct(self, pose: Floats, now: int, awake: Floats) -> None:
        """Changes the strides and offsets in `pose` (N, `POSE`), which is that of step `now`."""
        strides = pose[:, STRIDE].reshape(-1, 2, 2)
        planted = pose[:, OFFSET].reshape(-1, 2, 2) - STEP * strides
        speeds = length(strides)
        ahead = self._smooth[now : now + _AHEAD] - self._smooth[now]
        needs = ahead[-1, :, None] - planted
        room = np.maximum(planted[:, 1, 1] - planted[:, 0, 1] + NARROWER, 0)
        needs[:, 0, 1], needs[:, 1, 1] = np.minimum(needs[:, 0, 1], room), np.maximum(needs[:, 1, 1], -room)
        to_go, need = length(ahead).max(axis=0), length(needs)
        is_due = np.any([(to_go < hip) & (need.max(axis=1) > foot) for hip, foot in _WHEN], axis=0)
        begins = is_due & (self._done >= _STEPS) & (speeds.max(axis=1) < _SWINGING) & (awake > 0)
        furthest = np.eye(2)[(need + np.array([1e-3, 0])).argmax(axis=1), :, None]
        self._moves[begins], self._done[begins] = (needs * furthest)[begins], 0

        share = smoothstep((self._done + 1) / _STEPS) - smoothstep(self._done / _STEPS)
        ruled = self._moves * share[:, None, None] / STEP
        # Once the hip has stopped only the rule moves feet, or the two would take turns for ever.
        learned = (
            strides
            * ((speeds > _CREEP) & ((to_go > _WHEN[-1][0])[:, None] | (speeds > _SWINGING)))[..., None]
        )
        strides = np.where((self._done < _STEPS)[:, None, None], ruled, learned)
        pose[:, STRIDE], pose[:, OFFSET] = strides.reshape(-1, 4), (planted + STEP * strides).reshape(-1, 4)
        self._done += 1
