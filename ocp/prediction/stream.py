"""Keeps the frames of a person as they arrive, and gives the history that a network reads."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion import Markers, Motion
from ocp.motion.calibration import converted
from ocp.motion.cutting import cut
from ocp.motion.keypoints import Keypoints
from ocp.motion.resample import resampling_matrix
from ocp.motion.retarget.retargeting import retarget
from ocp.motion.retarget.rig import Rig
from ocp.prediction.lifting.lifter import Lifter
from ocp.prediction.model.history import history, last_moment
from ocp.prediction.model.state import RATE

Observation = Motion | Keypoints | Markers

_KEPT = 10.0  # s of observed frames
_RECALIBRATE = 3.0  # a rig is calibrated anew when this many times more has been seen, until _KEPT


def history_of(
    seen: Observation,
    at: float | None,
    count: int,
    name_map: Mapping[str, str] | None,
    settled: float | None = None,
) -> Motion:
    """`count` frames on the prediction skeleton at 30 Hz, the last one at `at`. No later frame is read.

    Points are put in the unit, axes and floor that they show up to the time `settled`, by default `at`.
    """
    if isinstance(seen, Motion):
        return history(seen, at, count, name_map)
    points = as_keypoints(seen)
    now = last_moment(points.time, at, count)
    settled = now if settled is None else settled
    return lifter_at(points, settled, name_map).history(points, now, count, round((now - settled) * RATE))


def as_keypoints(seen: Keypoints | Markers) -> Keypoints:
    if not isinstance(seen, Keypoints | Markers):
        raise InputError(f"Predicting needs a Motion, Keypoints or Markers, not {type(seen).__name__}.")
    return seen if isinstance(seen, Keypoints) else Keypoints.from_markers(seen)


def lifter_at(seen: Keypoints, now: float, name_map: Mapping[str, str] | None) -> Lifter:
    return Lifter(seen.between(now - _KEPT, now + 1e-5), name_map)


class Stream:
    """The last seconds of one person, for a network that reads `count` frames.

    `warm` is for whoever forecasts from it: the time of their last solution, and its δ.
    """

    def __init__(self, count: int, name_map: Mapping[str, str] | None) -> None:
        self._count, self._name_map = count, name_map
        self.reset()

    def reset(self) -> None:
        self._frames: _Skeletons | _Points | None = None
        self._latest: Motion | None = None
        self.warm: tuple[float, Floats] | None = None

    def observe(self, frames: Observation) -> None:
        frames = frames if isinstance(frames, Motion) else as_keypoints(frames)
        if not len(frames.time):
            return
        kept = self._frames
        if isinstance(frames, Motion) and not isinstance(kept, _Points):
            kept = kept or _Skeletons(frames, self._count, self._name_map)
            kept.append(frames)
        elif isinstance(frames, Keypoints) and not isinstance(kept, _Skeletons):
            kept = kept or _Points(frames, self._count, self._name_map)
            kept.append(frames)
        else:
            raise InputError("A skeleton's frames and points cannot follow each other. `reset` starts anew.")
        self._frames, self._latest = kept, None

    @property
    def ready(self) -> bool:
        return self._frames is not None and self._frames.ready

    @property
    def now(self) -> float | None:
        return None if self._frames is None else self._frames.now

    def history(self, at: float | None = None) -> Motion:
        if self._frames is None:
            raise InputError("Too little history: give a motion, or `observe` some frames first.")
        if at is not None:
            return self._frames.history(at)
        self._latest = self._latest or self._frames.history(None)
        return self._latest


class _Rows:
    """Arrays that grow along their first axis and forget their oldest rows, seldom being copied."""

    def __init__(self) -> None:
        self._arrays: list[Floats] = []
        self._first = self._end = 0

    @property
    def arrays(self) -> list[Floats]:
        return [array[self._first : self._end] for array in self._arrays]

    def __len__(self) -> int:
        return self._end - self._first

    def append(self, *rows: Floats) -> None:
        count = len(rows[0])
        if not self._arrays or self._end + count > len(self._arrays[0]):
            old, size = self.arrays, len(self)
            self._arrays = [np.empty((2 * size + count, *new.shape[1:])) for new in rows]
            for array, kept in zip(self._arrays, old, strict=False):
                array[:size] = kept
            self._first, self._end = 0, size
        for array, new in zip(self._arrays, rows, strict=True):
            array[self._end : self._end + count] = new
        self._end += count

    def keep(self, count: int) -> None:
        self._first = max(self._first, self._end - count)


class _Skeletons:
    """A full retargeting calibrates a `Rig`, which then follows the frames far more cheaply."""

    def __init__(self, first: Motion, count: int, name_map: Mapping[str, str] | None) -> None:
        self._like, self._count, self._name_map = cut(first, 0, 0), count, name_map
        self._rows, self._total = _Rows(), 0
        self._needed = math.ceil((count - 1) / RATE * first.fps - 0.005) + 1
        self._most = math.ceil(max(_KEPT, 2 * count / RATE) * first.fps)
        self._rig: Rig | None = None
        self._due: float = 0

    def append(self, frames: Motion) -> None:
        like, slides = self._like, frames.translations
        if slides is None:
            slides = np.broadcast_to(frames.skeleton.offsets, frames.rotations.shape[:3])
        if not math.isfinite(frames.root_positions.sum() + frames.rotations.sum() + slides.sum()):
            raise InputError("The frame holds a value that is not a number.")
        if frames.names != like.names or not math.isclose(frames.fps, like.fps, rel_tol=1e-3):
            raise InputError("The frame has another skeleton or rate than those before. `reset` starts anew.")
        due = like.start + self._total / like.fps
        if frames.start and abs(frames.start - due) > 0.5 / like.fps:
            raise InputError(
                f"The next frame is due at {due:.4f} s, not {frames.start:.4f} s. `reset` starts anew."
            )
        if frames.translations is not None and like.translations is None:
            self._like = replace(like, translations=slides[:0])
        self._rows.append(frames.root_positions, frames.rotations, slides)
        self._rows.keep(self._most)
        self._total += len(slides)

    @property
    def now(self) -> float:
        return self._like.start + (self._total - 1) / self._like.fps

    @property
    def ready(self) -> bool:
        return len(self._rows) >= max(self._needed, 2)

    def history(self, at: float | None) -> Motion:
        if at is not None or not self.ready:
            return history(self._last(len(self._rows)), at, self._count, self._name_map)
        if len(self._rows) >= self._due:
            seen = self._last(len(self._rows))
            ours = retarget(seen, self._name_map)
            self._rig = None if ours is seen and seen.fps == RATE else Rig(seen, ours, self._name_map)
            self._due = _RECALIBRATE * len(self._rows)
            return history(ours, None, self._count)
        if self._rig is None:
            return self._last(self._count)
        seen = self._last(self._needed)
        blend = resampling_matrix(self._needed, seen.fps / RATE, self._count)[::-1, ::-1]  # from the end
        start = float(seen.time[-1]) - (self._count - 1) / RATE
        return Motion(self._rig.skeleton, RATE, *self._rig.follow(seen, blend), start, source=seen.source)

    def _last(self, count: int) -> Motion:
        like = self._like
        roots, rotations, slides = (array[-count:] for array in self._rows.arrays)
        start = like.start + (self._total - count) / like.fps
        moved = replace(like, root_positions=roots, rotations=rotations, start=start)
        return converted(moved if like.translations is None else replace(moved, translations=slides))


class _Points:
    """The unit, axes and floor are settled when the person has first been seen for long enough."""

    def __init__(self, first: Keypoints, count: int, name_map: Mapping[str, str] | None) -> None:
        self._like, self._count, self._name_map = first, count, name_map
        self._rows = _Rows()
        self._lifter: Lifter | None = None

    def append(self, frames: Keypoints) -> None:
        if frames.names != self._like.names or frames.stated != self._like.stated:
            raise InputError(
                "The frame has other points, or another unit, up axis or floor, than those before. "
                "`reset` starts anew."
            )
        time = frames.time
        if len(self._rows):
            last = self._rows.arrays[0][-1]
            if frames.fps and not time[0]:
                time = last + 1 / frames.fps + time
            if time[0] <= last:
                raise InputError(
                    f"The frame at {time[0]:.4f} s is not after the last one, at {last:.4f} s. "
                    "`reset` starts anew."
                )
            if len(self._rows) == 3 and np.diff(self._rows.arrays[0]).min() >= 1:
                raise InputError("The frames are a second or more apart. Give their time in seconds.")
        self._rows.append(time, frames.positions, frames.confidence)
        kept = self._rows.arrays[0]
        oldest = np.searchsorted(kept, kept[-1] - max(_KEPT, 2 * self._count / RATE))
        self._rows.keep(max(len(kept) - int(oldest), 3))

    @property
    def now(self) -> float:
        return float(self._rows.arrays[0][-1])

    @property
    def ready(self) -> bool:
        seen, now = self._seen(), self.now
        if (now - seen.time[0]) * RATE < self._count - 1.5 or not seen.confidence.any():
            return False
        return self._lifter_at(seen, now).sees(seen, now)

    def history(self, at: float | None) -> Motion:
        seen = self._seen()
        now = last_moment(seen.time, at, self._count)
        return self._lifter_at(seen, now).history(seen, now, self._count)

    def _seen(self) -> Keypoints:
        time, positions, confidence = self._rows.arrays
        return replace(self._like, time=time, positions=positions, confidence=confidence)

    def _lifter_at(self, seen: Keypoints, now: float) -> Lifter:
        lifter = self._lifter or lifter_at(seen, now, self._name_map)
        if self._lifter is None and lifter.sees(seen, now):
            self._lifter = lifter
        return lifter
