"""Lifts one person's keypoints or markers to the prediction skeleton."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ocp.arrays import Floats, smoothstep
from ocp.errors import InputError
from ocp.motion import Motion
from ocp.motion.calibration.axes import turn_to_z_up
from ocp.motion.keypoints import Keypoints
from ocp.motion.rotations import cross, dot, length, unit
from ocp.prediction.lifting.body import motion_from, trunk_view
from ocp.prediction.lifting.picking import UnderMarkers, picker_for, spoken
from ocp.prediction.lifting.points import ANKLES, HIPS, KNEES, LIMB_COUNT, NOSE, POINTS, SHOULDERS
from ocp.prediction.lifting.prior import WINDOW, shipped_prior
from ocp.prediction.lifting.smoother import BONES, smooth
from ocp.prediction.lifting.travel import is_pinned, with_travel
from ocp.prediction.model.state import RATE

LONGEST_ABSENCE = 0.5  # s after which a person who is not seen is no longer forecast
_FEWEST_POINTS, _FEWEST_FRAMES, _SHORTEST_SIGHT = 4, 5, 0.4  # of the limbs in a frame; in a window; s
_OVERLAP = 10  # frames that successive windows share, where one is too short
_SIZES = (0.3, 1.7)  # of a usual adult's
_BACKWARDS = -0.2  # the mean sine of the knees' flexion, plus twice the nose's lead in metres


class Lifter:
    """Finds the points, the unit, the up axis and the floor in the frames `seen`, and then keeps to them."""

    def __init__(self, seen: Keypoints, name_map: Mapping[str, str] | None = None) -> None:
        if not np.isfinite(seen.positions).any():
            raise InputError("Nobody is seen in the seconds before the forecast: every point is missing.")
        if (np.nanmax(seen.positions, axis=(0, 1)) == np.nanmin(seen.positions, axis=(0, 1))).any():
            raise InputError("The points are 2-D: one coordinate never changes. Lift them to 3-D first.")
        self._picker = picker_for(seen, name_map)
        source = seen.conventions()
        assert source.unit is not None and source.up is not None and source.floor is not None
        self._to_world, self._floor = source.unit * turn_to_z_up(source.up, source.format).T, source.floor
        points, _ = self._points(seen.positions, seen.confidence)
        self._pinned, notes = is_pinned(points), list(source.notes)
        if isinstance(self._picker, UnderMarkers):
            notes.append(f"The joints are estimated from {len(self._picker.identity.labels)} markers.")
        if self._pinned:
            notes.append("The points are centred on the hips, so the travel is estimated from the feet.")
        never = np.isnan(points[:, :LIMB_COUNT, 0]).all(axis=0)
        if never.any():
            notes.append(f"Never seen, and so assumed: {spoken([POINTS[i] for i in np.flatnonzero(never)])}.")
        self._is_right_handed = False
        self.source = replace(source, converted=True, notes=tuple(notes))

    def history(self, seen: Keypoints, now: float, count: int, ahead: int = 0) -> Motion:
        """`count` frames at 30 Hz that end at the time `now`. No later frame of `seen` is read.

        Points that are centred on the hips pass over the origin `ahead` frames before the end.
        """
        prior, step = shipped_prior(), WINDOW - _OVERLAP
        windows = 1 + max(math.ceil((max(count, ahead + 1) - WINDOW) / step), 0)
        total = WINDOW + (windows - 1) * step
        frames, points, weights = self._sightings(seen, now, total)
        if reason := _too_little(frames - (total - WINDOW), weights):
            raise InputError(f"Too little history at {now:.2f} s: {reason}.")
        size = _size(points)
        smoothed: Floats = np.zeros((total, len(POINTS), 3))
        for first in range(0, windows * step, step):
            inside = (frames > first - 0.5) & (frames < first + WINDOW - 0.5)
            if first + WINDOW < total and _too_little(frames[inside] - first, weights[inside]):
                raise InputError(f"Too little history at {now:.2f} s: the person was lost for too long.")
            window = smooth(frames[inside] - first, points[inside] / size, weights[inside], prior)
            share = smoothstep((np.arange(WINDOW) + 1) / (_OVERLAP + 1))[:, None, None] if first else 1.0
            smoothed[first : first + WINDOW] += share * (window - smoothed[first : first + WINDOW])
        if not self._is_right_handed:
            _check_handedness(smoothed, weights)
            self._is_right_handed = True
        smoothed = with_travel(smoothed, -1 - ahead) if self._pinned else smoothed
        motion = motion_from(smoothed[-count:], size, now - (count - 1) / RATE, prior)
        return replace(motion, source=self.source)

    def sees(self, seen: Keypoints, now: float) -> bool:
        """Whether the person is in enough of the frames before `now`."""
        frames, _, weights = self._sightings(seen, now, WINDOW)
        return not _too_little(frames, weights)

    def _sightings(self, seen: Keypoints, now: float, count: int) -> tuple[Floats, Floats, Floats]:
        """The fractional frames, points and weights of what was seen in `count` frames up to `now`."""
        frames = (seen.time - now) * RATE + count - 1
        inside = slice(*np.searchsorted(frames, [-0.5, count - 1 + 1e-3]))
        points, weights = self._points(seen.positions[inside], seen.confidence[inside])
        weights[np.isnan(points).any(axis=2)] = 0
        if weights.any():
            weights /= np.median(weights[weights > 0])
        return frames[inside], points, weights

    def _points(self, positions: Floats, confidence: Floats) -> tuple[Floats, Floats]:
        return self._picker.pick(positions @ self._to_world - (0, 0, self._floor), confidence)


def _too_little(frames: Floats, weights: Floats) -> str | None:
    """Why a window, whose last frame is WINDOW - 1, cannot be smoothed."""
    inside = frames > -0.5
    frames, seen = frames[inside], weights[inside] > 0
    shown = frames[seen[:, :LIMB_COUNT].sum(axis=1) >= _FEWEST_POINTS]
    if not len(shown) or WINDOW - 1 - shown[-1] > LONGEST_ABSENCE * RATE + 1e-3:
        return f"the person has not been seen for more than {LONGEST_ABSENCE:g} s"
    if len(shown) < _FEWEST_FRAMES or shown[-1] - shown[0] < _SHORTEST_SIGHT * RATE:
        return (
            f"the person must be seen in {_FEWEST_FRAMES} frames of the last second, "
            f"over {_SHORTEST_SIGHT:g} s at least"
        )
    if not any(seen[:, ends].all(axis=1).any() for ends in (HIPS, SHOULDERS)):
        return "no frame of the last second shows both hips or both shoulders"
    return None if seen[:, BONES].all(axis=1).any() else "no frame shows both ends of any bone"


def _size(points: Floats) -> float:
    """Relative to the person of the prior, from whichever bones are seen."""
    lengths = np.sort(length(points[:, BONES[0]] - points[:, BONES[1]]), axis=0)
    counts = np.isfinite(lengths).sum(axis=0)
    medians = np.nan_to_num(lengths[counts // 2, np.arange(len(counts))])
    size = float(counts @ medians / (counts @ shipped_prior().bones))
    if not _SIZES[0] <= size <= _SIZES[1]:
        raise InputError(
            f"The points make a person {size:.3g} times the size of an adult. Check their unit and layout."
        )
    return size


def _check_handedness(points: Floats, weights: Floats) -> None:
    """In a mirror image the person would be forecast to walk on backwards."""
    _, axes, _ = trunk_view(points)
    seen = weights.sum(axis=0) > 0
    bends = cross(unit(points[:, KNEES] - points[:, HIPS]), unit(points[:, ANKLES] - points[:, KNEES]))
    knees = dot(bends, axes[:, None, :, 1]).mean() * seen[ANKLES].all()
    nose = dot(points[:, NOSE] - points[:, SHOULDERS].mean(axis=1), axes[..., 0]).mean() * seen[NOSE]
    if knees + 2 * nose < _BACKWARDS:
        raise InputError(
            "The person's knees or face point backwards, so the axes are left-handed or left and right are "
            "swapped. Negate one horizontal coordinate."
        )
