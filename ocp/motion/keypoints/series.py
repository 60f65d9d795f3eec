"""Keypoints in time, as the estimator gave them."""

from dataclasses import dataclass, replace

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion.calibration import Overrides, calibrate, converted
from ocp.motion.keypoints.layouts import find_keypoints
from ocp.motion.markers import Markers
from ocp.motion.source import Source

MOST_SAMPLES = 50_000_000  # frames times points
_LONGEST_BRIDGE = 1.75  # usual frame times; two frames that are further apart have lost one between them
_ON_TIME = 0.01  # of a frame
_ANKLE_OVER_TOE = 0.05  # m


@dataclass(frozen=True, eq=False, repr=False)
class Keypoints:
    """Joint centres from a pose estimator, made by `ocp.keypoints`.

    Attributes:
        names: of the K points.
        time: (T,) in seconds.
        positions: (T, K, 3) in the estimator's own unit and axes, and NaN where a point was not seen.
        confidence: (T, K) from 0 to 1.
        fps: frames a second, or None if the frames came with timestamps.
        stated: the unit, up axis and floor where the user gave them. The rest is detected.
        may_be_markers: whether the points came as `Markers`, and so may be on the skin.
        markers: the same data as `Markers`, at an even rate, in metres with z up. `write` and `view` use
            that.
    """

    names: tuple[str, ...]
    time: Floats
    positions: Floats
    confidence: Floats
    fps: float | None = None
    stated: Overrides = Overrides()  # noqa: RUF009 (it is frozen)
    may_be_markers: bool = False

    def __repr__(self) -> str:
        return f"<Keypoints: {len(self.names)} points, {len(self.time)} frames>"

    @classmethod
    def from_markers(cls, markers: Markers) -> "Keypoints":
        markers = converted(markers)
        sure = np.isfinite(markers.positions).all(axis=2).astype(float)
        return cls(
            markers.names, markers.time, markers.positions, sure, markers.fps, Overrides(1.0, "z", 0.0), True
        )

    def between(self, start: float, end: float) -> "Keypoints":
        """The frames from the time `start` to the time `end`, in seconds."""
        kept = slice(np.searchsorted(self.time, start), np.searchsorted(self.time, end, side="right"))
        return replace(
            self, time=self.time[kept], positions=self.positions[kept], confidence=self.confidence[kept]
        )

    @property
    def markers(self) -> Markers:
        """The points at an even rate, in metres with z up and the floor at zero. Gaps stay gaps."""
        fps, positions = (self.fps, self.positions) if self.fps else self._evenly()
        raw = Markers(self.names, fps, positions, float(self.time[0]), source=Source("keypoints"))
        markers = calibrate(raw, replace(self.stated, floor=self.conventions().floor))
        assert isinstance(markers, Markers)
        return markers

    def conventions(self) -> Source:
        """The unit, up axis and floor: as stated, or else as the person's size and posture show them."""
        stated = self.stated
        if None not in (stated.unit, stated.up, stated.floor):
            return Source("keypoints", "", stated.unit, stated.up, stated.floor)
        raw = Markers(self.names, 1.0, self.positions, source=Source("keypoints"))
        source = calibrate(raw, self.stated, raw=True).source
        assert source is not None
        has_feet = any(name.endswith(("toe", "heel")) for name in find_keypoints(self.names))
        if self.stated.floor is None and source.floor and not has_feet:
            return replace(source, floor=source.floor - _ANKLE_OVER_TOE)
        return source

    def _evenly(self) -> tuple[float, Floats]:
        time = self.time - self.time[0]
        if len(time) < 2:
            raise InputError("One frame of keypoints has no frame rate. Give `fps`, or more frames.")
        steps = np.diff(time)
        # The median alone drifts off an uneven clock, and the mean counts the frames that were lost.
        step = float(steps[steps < _LONGEST_BRIDGE * np.median(steps)].mean())
        count = int(time[-1] / step + _ON_TIME) + 1
        if count * len(self.names) > MOST_SAMPLES:
            raise InputError(
                f"The keypoints span {time[-1]:.6g} s at {1 / step:.3g} Hz, which is {count:,} frames. "
                "Check that the times are in seconds, and leave out long pauses."
            )
        even = np.arange(count) * step
        before = np.clip(np.searchsorted(time, even, side="right") - 1, 0, len(time) - 2)
        share = (even - time[before]) / steps[before]
        first, second = self.positions[before], self.positions[before + 1]
        positions = first + share[:, None, None] * (second - first)
        positions[steps[before] > _LONGEST_BRIDGE * step] = np.nan
        for neighbour, distance in ((first, even - time[before]), (second, time[before + 1] - even)):
            positions[distance < _ON_TIME * step] = neighbour[distance < _ON_TIME * step]
        return 1 / step, positions
