"""Changes the frame rate of a motion or of markers, without aliasing."""

import math
from dataclasses import replace
from functools import lru_cache
from typing import overload

import numpy as np
import scipy

from ocp.arrays import Floats
from ocp.errors import InputError, check_number
from ocp.motion.markers import Markers
from ocp.motion.motion import Motion
from ocp.motion.rotations import to_quaternions
from ocp.motion.spells import spells

_ORDER = 8
_CUTOFF = 0.8  # of the new Nyquist frequency, where 3% of a tone is then left
_SETTLING = 25  # new frames in which the filter forgets how it started
_ROUNDING = 0.01  # of a frame; files round their frame time, which must not cost the last frame
_MOST_VALUES = 250_000_000


@overload
def resample(recording: Motion, fps: float) -> Motion: ...
@overload
def resample(recording: Markers, fps: float) -> Markers: ...
def resample(recording: Motion | Markers, fps: float) -> Motion | Markers:
    """The recording at `fps`, from the same start to the last new frame that lies within it.

    When the rate drops, a zero-phase low-pass filter first removes what the new rate cannot hold. Markers
    are missing wherever a new frame falls in a gap. Force plates and events keep their own times.

    Args:
        recording: a `Motion` or `Markers`.
        fps: the new frames a second.
    """
    if not isinstance(recording, Motion | Markers):
        raise InputError(f"Only a motion or markers can be resampled, not {type(recording).__name__}.")
    fps = check_number("fps", fps, 0.01, 100_000, "Hz")
    frames = len(recording.time)
    if fps == recording.fps or frames < 2:
        return replace(recording, fps=fps)
    step = recording.fps / fps
    count = math.floor((frames - 1 + _ROUNDING * min(step, 1)) / step) + 1
    if count * len(recording.names) * (9 if isinstance(recording, Motion) else 3) > _MOST_VALUES:
        raise InputError(f"At {fps:g} Hz the recording would have {count:,} frames. Choose a lower fps.")
    at = np.minimum(np.arange(count) * step, frames - 1)
    if isinstance(recording, Markers):
        outputs = {
            name: _sample_around_gaps(x[:, None], at, step)[:, 0] for name, x in recording.outputs.items()
        }
        positions = _sample_around_gaps(recording.positions, at, step)
        return replace(recording, fps=fps, positions=positions, outputs=outputs)
    if not (np.isfinite(recording.rotations).all() and np.isfinite(recording.root_positions).all()):
        raise InputError("The motion holds a value that is not a number, and cannot be resampled.")
    return replace(
        recording,
        fps=fps,
        root_positions=_sample(recording.root_positions, at, step),
        rotations=_sample_rotations(recording.rotations, at, step),
        translations=None if recording.translations is None else _sample(recording.translations, at, step),
    )


@lru_cache(maxsize=8)
def resampling_matrix(frames: int, step: float, count: int) -> Floats:
    """(count, frames): what `resample` does to a signal, for `count` new frames that are `step` apart."""
    return _sample(np.eye(frames), np.minimum(np.arange(count) * step, frames - 1), step)


def _sample(values: Floats, at: Floats, step: float) -> Floats:
    """`values` at the fractional frames `at`, which are `step` apart."""
    if len(values) == 1:
        return np.repeat(values, len(at), axis=0)
    if step > 1 + 1e-3:  # closer rates differ only by rounding
        values = _low_pass(values, step)
    return scipy.interpolate.CubicSpline(np.arange(len(values)), values)(at)


def _low_pass(values: Floats, step: float) -> Floats:
    # Without the line between its ends, the signal is zero at both. Mirrored through them it continues with
    # the same value and slope, so the ends do not sag however short it is.
    line = np.linspace(values[0], values[-1], len(values))
    margin = min(math.ceil(_SETTLING * step), 100 * len(values))
    widths = [(margin, margin)] + [(0, 0)] * (values.ndim - 1)
    padded = np.pad(values - line, widths, mode="reflect", reflect_type="odd")
    sections = scipy.signal.butter(_ORDER, _CUTOFF / step, output="sos")
    return line + scipy.signal.sosfiltfilt(sections, padded, axis=0, padlen=0)[margin:-margin]


def _sample_rotations(rotations: Floats, at: Floats, step: float) -> Floats:
    sampled = _sample(to_quaternions(rotations), at, step).reshape(-1, 4)
    return (
        scipy.spatial.transform.Rotation.from_quat(sampled).as_matrix().reshape(len(at), *rotations.shape[1:])
    )


def _sample_around_gaps(positions: Floats, at: Floats, step: float) -> Floats:
    """Each stretch in which a marker is seen is a signal of its own."""
    result = np.full((len(at), *positions.shape[1:]), np.nan)
    seen = np.asarray(np.isfinite(positions).all(axis=-1))
    whole = seen.all(axis=0)
    if whole.any():
        result[:, whole] = _sample(positions[:, whole], at, step)
    for marker in np.flatnonzero(~whole):
        for spell in spells(seen[:, marker]):
            inside = slice(*np.searchsorted(at, [spell.start - _ROUNDING, spell.stop - 1 + _ROUNDING]))
            if len(at[inside]):
                result[inside, marker] = _sample(positions[spell, marker], at[inside] - spell.start, step)
    return result
