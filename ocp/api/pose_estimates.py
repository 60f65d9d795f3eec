"""From a pose estimator's arrays to `Keypoints`."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats
from ocp.errors import InputError, check_number
from ocp.formats.parsing.limits import MOST_MARKERS, RATES
from ocp.motion.calibration import Overrides
from ocp.motion.keypoints.layouts import LAYOUTS, layout_names
from ocp.motion.keypoints.series import MOST_SAMPLES, Keypoints

_SLOWEST = 1.0  # s from frame to frame; more means that the clock counts something else
_FURTHEST = 1e9  # in any unit


def keypoints(
    frames: ArrayLike | Sequence[ArrayLike | None],
    layout: str | None = None,
    *,
    names: Sequence[str] | None = None,
    fps: float | None = None,
    time: ArrayLike | None = None,
    confidence: ArrayLike | None = None,
    min_confidence: float = 0.3,
    unit: str | float | None = None,
    up: str | None = None,
    floor: float | None = None,
) -> Keypoints:
    """A pose estimator's output for one person, for `predict`, `plan`, `Predictor.observe` and the rest.

    Args:
        frames: positions (T, K, 3), or one frame (K, 3). A fourth column is the confidence. A point that was
            not seen is NaN, masked or exactly (0, 0, 0), and a frame with nobody in it may be None.
        layout: the order of the points: "coco" (17), "halpe" (26), "mediapipe" (33), "body25" or "h36m" (17).
        names: the points' names, such as "left_wrist" or "LWrist", in place of a layout.
        fps: frames a second, if they are evenly spaced. The first is then at 0 s.
        time: each frame's time in seconds, in place of `fps`. It must rise, and need not be even.
        confidence: (T, K) from 0 to 1, in place of a fourth column.
        min_confidence: a point with less confidence counts as not seen.
        unit: "m", "mm" and so on, or the metres in one unit. By default the person's size tells it.
        up: the vertical axis, such as "z" or "-y". By default the person's posture tells it.
        floor: the floor's height in metres. By default 0, unless the feet are plainly somewhere else.
    """
    known = _names(layout, names)
    values = _frames(frames, known)
    if values.shape[2] == 4 and confidence is not None:
        raise InputError("The confidence is given twice: as the frames' fourth column, and as `confidence`.")
    positions = values[..., :3].copy()
    sure = _confidence(values[..., 3] if values.shape[2] == 4 else confidence, positions.shape[:2])
    unseen = sure < check_number("min_confidence", min_confidence, 0, 1)
    unseen |= ~np.isfinite(positions).all(axis=2) | (sure == 0) | ~positions.any(axis=2)
    positions[unseen], sure[unseen] = np.nan, 0.0
    if (np.abs(positions) > _FURTHEST).any():
        frame, point, _ = np.argwhere(np.abs(positions) > _FURTHEST)[0]
        raise InputError(f"{known[point]} in frame {frame} is too far away to be a position.")
    if (fps is None) == (time is None):
        raise InputError("Give either `fps` or the `time` of each frame in seconds.")
    fps = None if fps is None else check_number("fps", fps, *RATES, "Hz")
    clock = _times(time, len(positions)) if fps is None else np.arange(len(positions)) / fps
    return Keypoints(known, clock, positions, sure, fps, Overrides.checked(unit, up, floor))


def _names(layout: str | None, names: Sequence[str] | None) -> tuple[str, ...]:
    if (layout is None) == (names is None):
        raise InputError(f"Give either a `layout` ({', '.join(LAYOUTS)}) or the points' `names`.")
    if names is None:
        return layout_names(layout)
    listed = tuple(names) if isinstance(names, Iterable) and not isinstance(names, str) else ()
    if not 0 < len(listed) <= MOST_MARKERS or not all(isinstance(name, str) and name for name in listed):
        raise InputError(f"names must be a list with a name for each point, {MOST_MARKERS:,} at most.")
    if len(set(listed)) < len(listed):
        raise InputError(f"names holds {next(name for name in listed if listed.count(name) > 1)!r} twice.")
    return tuple(map(str, listed))


def _numbers(field: str, given: Any) -> Floats:
    try:
        if np.iscomplexobj(given):
            raise TypeError
        return np.ma.filled(np.ma.array(given, dtype=float, copy=True), np.nan)
    except (TypeError, ValueError):
        raise InputError(f"{field} must be an array of numbers, with rows of equal length.") from None


def _frames(frames: Any, names: tuple[str, ...]) -> Floats:
    if isinstance(frames, list | tuple) and any(frame is None for frame in frames):
        shape = next((_numbers("frames", each).shape for each in frames if each is not None), (len(names), 3))
        frames = [np.full(shape, np.nan) if frame is None else frame for frame in frames]
    values = np.full((len(names), 3), np.nan) if frames is None else _numbers("frames", frames)
    shape, count = values.shape, len(names)
    values = values[None] if values.ndim == 2 else values
    if values.ndim == 3 and values.shape[1:] == (count, 2):
        raise InputError("The keypoints are 2-D. Triangulate or lift them to 3-D first.")
    if values.ndim != 3 or values.shape[1] != count or values.shape[2] not in (3, 4) or not len(values):
        fitting = [name for name, points in LAYOUTS.items() if shape[-2:-1] == (len(points),) != (count,)]
        hint = f" {shape[-2]} points fit the layout {' or '.join(map(repr, fitting))}." if fitting else ""
        hint = " Give one person at a time." if len(shape) == 4 else hint
        raise InputError(
            f"frames must have the shape (frames, {count}, 3), or 4 with the confidence, not {shape}.{hint}"
        )
    if len(values) * count > MOST_SAMPLES:
        raise InputError(f"frames holds {len(values) * count:,} points, and the limit is {MOST_SAMPLES:,}.")
    return values


def _confidence(given: Any, shape: tuple[int, ...]) -> Floats:
    if given is None:
        return np.ones(shape)
    values = np.atleast_2d(_numbers("confidence", given))
    if values.shape != shape:
        raise InputError(f"confidence must have the shape {shape}, not {values.shape}.")
    values = np.nan_to_num(values, nan=0.0)
    # The peak of a heat map can pass 1 a little. Percentages and logits are another scale.
    if not -0.5 <= values.min() <= values.max() <= 2:
        worst = values.flat[np.abs(values).argmax()]
        raise InputError(f"A confidence must be between 0 and 1, not {worst:g}.")
    return np.clip(values, 0, 1)


def _times(given: Any, count: int) -> Floats:
    if np.asarray(given, dtype=None if isinstance(given, np.ndarray) else object).dtype.kind in "mM":
        raise InputError("time must be in seconds, as plain numbers.")
    time = np.atleast_1d(_numbers("time", given))
    if time.shape != (count,) or not np.isfinite(time).all():
        raise InputError(f"time must hold a finite number of seconds for each of the {count} frames.")
    steps = np.diff(time)
    if (steps <= 0).any():
        frame = int(np.argmax(steps <= 0)) + 1
        raise InputError(
            f"time must rise, but frame {frame} is at {time[frame]:.4f} s, after {time[frame - 1]:.4f} s."
        )
    if len(steps) and np.median(steps) >= _SLOWEST:
        raise InputError(
            f"time must be in seconds, but the frames are {np.median(steps):.4g} apart. "
            "Divide milliseconds by 1000, and frame numbers by the frame rate."
        )
    return time
