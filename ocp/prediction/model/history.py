"""From any recording to the frames that a network reads."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, check_number
from ocp.motion import Motion
from ocp.motion.cutting import cut, pick
from ocp.motion.resample import resample
from ocp.motion.retarget.retargeting import retarget
from ocp.motion.rotations import from_vectors, inverse, to_vectors
from ocp.prediction.model.state import RATE

_ROUNDING = 0.02  # of a frame; files round their frame time
_RUN_IN = 1.0  # s before the history, in which the resampling filter settles


def history(
    motion: Motion, at: float | None, frames: int, name_map: Mapping[str, str] | None = None
) -> Motion:
    """`frames` frames on the prediction skeleton at 30 Hz, the last one at `at`. No later frame is read."""
    count, needed = len(motion.root_positions), (frames - 1) / RATE
    last = count - 1.0 if at is None else (check_number("at", at) - motion.start) * motion.fps
    span = motion.start, motion.start + max(count - 1, 0) / motion.fps
    if last > count - 1 + _ROUNDING:
        raise _too_late(span, at)
    if abs(last - round(last)) <= _ROUNDING:
        last = round(last)
    if last + 0.005 < needed * motion.fps or last < 1:
        raise _too_early(span, needed, last / motion.fps)
    end = math.floor(last) + 1
    seen = retarget(cut(motion, 0, end), name_map)
    seen = cut(seen, max(end - math.ceil((needed + _RUN_IN) * motion.fps) - 1, 0), end)
    broken = ~(np.isfinite(seen.root_positions).all(axis=1) & np.isfinite(seen.rotations).all(axis=(1, 2, 3)))
    if broken.any():
        raise InputError(
            f"The frame at {seen.time[broken.argmax()]:.4g} s holds a value that is not a number."
        )
    if last % 1:
        seen = _advanced(seen, last % 1)
    # Resampling keeps the first frame's time, so it is done backwards.
    backwards = resample(pick(seen, slice(None, None, -1), 0.0), RATE)
    now = motion.start + last / motion.fps
    return pick(backwards, slice(frames - 1, None, -1), now - needed)


def last_moment(time: Floats, at: float | None, frames: int) -> float:
    """`at`, or else the last of `time`, if a history of `frames` can end there. The clock may be uneven."""
    if not len(time):
        raise InputError("Too little history: the recording has no frames.")
    span, needed = (float(time[0]), float(time[-1])), (frames - 1) / RATE
    now = span[1] if at is None else check_number("at", at)
    if now > span[1] + _ROUNDING / RATE:
        raise _too_late(span, at)
    if now - span[0] < needed - 0.5 / RATE:
        raise _too_early(span, needed, now - span[0])
    return now


def _runs(span: tuple[float, float]) -> str:
    return f"The recording runs from {round(span[0], 3):.13g} to {round(span[1], 3):.13g} s"


def _too_late(span: tuple[float, float], at: float | None) -> InputError:
    return InputError(f"{_runs(span)}, so it cannot be observed up to {at:.13g} s.")


def _too_early(span: tuple[float, float], needed: float, seen: float) -> InputError:
    return InputError(
        f"Too little history: the network needs {needed:.3g} s of motion, and there is "
        f"{max(seen, 0):.3g} s. {_runs(span)}."
    )


def _advanced(motion: Motion, share: float) -> Motion:
    """Every frame later by `share` of a frame, and one more before them. The ends keep their velocity."""
    count = len(motion.root_positions)
    places = np.arange(-1, count) + share
    before = np.clip(np.floor(places).astype(int), 0, count - 2)
    beyond = (places - before)[:, None]
    roots, rotations = motion.root_positions[before], motion.rotations[before]
    turns = to_vectors(inverse(rotations) @ motion.rotations[before + 1])
    return replace(
        motion,
        root_positions=roots + beyond * (motion.root_positions[before + 1] - roots),
        rotations=rotations @ from_vectors(turns * beyond[..., None]),
    )
