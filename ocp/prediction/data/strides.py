"""Steady strides in recordings, repeated into walks longer than any laboratory.

Recorded walkers soon reach a wall. A network that learns seconds ahead from them alone learns to slow down.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ocp.arrays import Floats
from ocp.motion.rotations import about_z, rotate
from ocp.prediction.data.corpus import Clip
from ocp.prediction.model.state import HEADING, RATE, Anchor, to_motion

_PERIODS = np.arange(18, 49)  # frames of a stride, from a run to a stroll
_OVERLAP = 4  # frames in which the ends of a stride are compared
_MISMATCH, _SLOWEST, _TURN, _CLIMB = 0.025, 0.4, 0.4, 0.03  # m on average over the joints, m/s, rad, m
_SPACING, _MOST = 20, 6  # frames between the strides tried, and strides taken from one clip


def steady_walks(clips: Sequence[Clip], frames: int) -> Iterator[Clip]:
    """Each lasts `frames` frames and a stride, so that windows of that length can start at any phase."""
    for clip in clips:
        anchor = Anchor.at_end_of(clip.motion)
        states = clip.states
        limbs = (clip.motion.positions - clip.motion.positions[:, :1]) / anchor.scale
        strides = list(_strides(states, limbs @ about_z(anchor.heading + states[:, HEADING])))
        for stride in strides[:: max(-(-len(strides) // _MOST), 1)]:
            walk = _repeated(stride, frames + len(stride))
            yield replace(clip, motion=to_motion(walk, clip.motion.skeleton, anchor, 0.0))


def _strides(states: Floats, limbs: Floats) -> Iterator[Floats]:
    for first in range(0, len(states) - _PERIODS[0] - _OVERLAP, _SPACING):
        ends = first + _PERIODS[first + _PERIODS + _OVERLAP <= len(states)]
        apart = limbs[ends[:, None] + np.arange(_OVERLAP)] - limbs[first : first + _OVERLAP]
        mismatch = np.linalg.norm(apart, axis=3).mean(axis=(1, 2))
        best = int(mismatch.argmin())
        change = states[ends[best]] - states[first]
        speed = RATE * np.linalg.norm(change[:2]) / (ends[best] - first)
        repeats = 0 < best < len(ends) - 1 and mismatch[best] < _MISMATCH
        if repeats and speed > _SLOWEST and abs(change[HEADING]) < _TURN and abs(change[2]) < _CLIMB:
            yield states[first : ends[best] + 1]


def _repeated(stride: Floats, frames: int) -> Floats:
    """The stride's last frame is the first of the next. What does not close is spread over all its frames."""
    steps = np.diff(stride, axis=0)
    steps[:, :3] = rotate(about_z(-stride[:-1, HEADING]), steps[:, :3])
    closing = np.delete(np.arange(steps.shape[1]), [0, 1, HEADING])
    steps[:, closing] -= steps[:, closing].mean(axis=0)
    steps = steps[np.arange(frames) % len(steps)]
    headings = stride[0, HEADING] + steps[:, HEADING].cumsum() - steps[:, HEADING]
    steps[:, :3] = rotate(about_z(headings), steps[:, :3])
    return np.asarray(stride[0] + steps.cumsum(axis=0))
