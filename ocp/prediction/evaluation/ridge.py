"""The strongest simple baseline: a ridge regression from past joint positions to future ones.

It sees the last second as offsets from the last frame, in that frame's heading and over the leg length, and
gives the next second's departure from constant velocity. Both are described by their slowest cosines.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path

import numpy as np
from scipy.fft import dct
from scipy.interpolate import make_interp_spline

from ocp.arrays import Floats
from ocp.errors import check_version
from ocp.files.disk import replacing_file
from ocp.motion import Motion
from ocp.motion.humanoid.joints import OTHER_SIDE
from ocp.motion.rotations import about_z
from ocp.prediction.evaluation.cases import SECOND
from ocp.prediction.model.state import HEADING, Anchor, to_states
from ocp.resources import data_file

FORMAT_VERSION = 1
FILE = "networks/ridge.npz"
_WAVES = dct(np.eye(SECOND), norm="ortho", axis=0)[:10]
_PACES, _SPACING = (0.8, 1.0, 1.25), 5  # of the training windows, and frames between them


def forecast(observed: Motion, weights: Floats | None = None) -> Floats:
    """Positions (30, 21, 3) after a second or more on the prediction skeleton, by the shipped weights."""
    anchor = Anchor.at_end_of(observed)
    past = (observed.positions[-SECOND:] - observed.positions[-1]) @ anchor.rotation / anchor.scale
    amplitudes = _inputs(past[None]) @ (_shipped() if weights is None else weights)
    ahead = _carried(past[None])[0] + np.tensordot(_WAVES.T, amplitudes.reshape(len(_WAVES), -1, 3), 1)
    return np.asarray(observed.positions[-1] + anchor.scale * ahead @ anchor.rotation.T)


def fit(motions: Sequence[Motion], penalties: Sequence[float]) -> list[Floats]:
    """The weights for each penalty, from the motions, their mirror images, and slower and quicker copies."""
    squares = products = np.zeros(())
    count = 0
    for windows in (part for motion in motions for part in _windows(motion)):
        past, future = windows[:, :SECOND], windows[:, SECOND:]
        inputs, outputs = _inputs(past), _amplitudes(future - _carried(past))
        squares, products, count = (
            squares + inputs.T @ inputs,
            products + inputs.T @ outputs,
            count + len(past),
        )
    return [np.linalg.solve(squares + size * count * np.eye(len(squares)), products) for size in penalties]


def save(weights: Floats, path: Path) -> None:
    with replacing_file(path) as new, new.open("wb") as stream:
        np.savez_compressed(stream, format_version=FORMAT_VERSION, weights=weights.astype(np.float16))


@cache
def _shipped() -> Floats:
    with np.load(data_file(FILE)) as stored:
        check_version(FILE, int(stored["format_version"]), FORMAT_VERSION)
        return np.asarray(stored["weights"], dtype=float)


def _windows(motion: Motion) -> Iterator[Floats]:
    """Two seconds (N, 60, 21, 3) about each of some frames, as `forecast` sees them."""
    anchor, frames = Anchor.at_end_of(motion), np.arange(len(motion.time))
    headings = anchor.heading + to_states(motion, anchor)[:, HEADING]
    path, found = make_interp_spline(frames, motion.positions / anchor.scale, 1), []
    for pace in _PACES:
        reach = pace * np.arange(1 - SECOND, SECOND + 1)
        nows = frames[(frames + reach[0] >= 0) & (frames + reach[-1] <= frames[-1])][::_SPACING]
        found.append((path(nows[:, None] + reach) - path(nows)[:, None]) @ about_z(headings[nows])[:, None])
    if len(windows := np.concatenate(found)):
        yield np.concatenate([windows, windows[:, :, OTHER_SIDE] * (1, -1, 1)])


def _amplitudes(frames: Floats) -> Floats:
    return np.asarray(_WAVES @ frames.reshape(len(frames), SECOND, -1)).reshape(len(frames), -1)


def _inputs(past: Floats) -> Floats:
    # The last frames are amplified, or the penalty would hide the velocity that they hold.
    return np.hstack([_amplitudes(past), 10 * past[:, -3:-1].reshape(len(past), -1), np.ones((len(past), 1))])


def _carried(past: Floats) -> Floats:
    velocity = -past[:, -6, 0] / 5 * (1, 1, 0)
    return np.asarray(np.arange(1, SECOND + 1)[:, None, None] * velocity[:, None, None])
