"""Named points in time, with the force plates and events that were recorded with them."""

from dataclasses import dataclass, field

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion.rate import check_rate
from ocp.motion.source import Source


@dataclass(frozen=True, eq=False)
class ForcePlate:
    """What the ground does to the person, in world axes. All values are finite.

    Args:
        name: of the plate.
        time: (T,) in seconds, on the recording's clock.
        force: (T, 3) in newtons.
        point: (T, 3) where the force acts, in metres. While the plate is unloaded, it is anywhere on it.
        moment: (T, 3) the free moment, in N·m.
    """

    name: str
    time: Floats
    force: Floats
    point: Floats
    moment: Floats


@dataclass(frozen=True)
class Event:
    """Something that happens at one moment of a recording.

    Args:
        label: such as "Foot Strike".
        context: such as "Left".
        time: in seconds.
    """

    label: str
    context: str
    time: float


@dataclass(frozen=True, eq=False, repr=False)
class Markers:
    """The paths of named points, with z up.

    Args:
        names: of the M markers.
        fps: frames a second.
        positions: (T, M, 3) in metres, and NaN where a marker was not seen.
        start: the time of the first frame, in seconds.
        plates: each a `ForcePlate`.
        events: each an `Event`.
        source: where it was read from, with the detected `unit`, `up` and `floor`, and `notes`.
        outputs: the angles, forces, moments and powers that the lab's software stored beside the markers.
            Each is (T, 3), in that software's own units and axes.

    Attributes:
        time: (T,) in seconds.
    """

    names: tuple[str, ...]
    fps: float
    positions: Floats
    start: float = 0.0
    plates: tuple[ForcePlate, ...] = ()
    events: tuple[Event, ...] = ()
    source: Source | None = None
    outputs: dict[str, Floats] = field(default_factory=dict)

    def __post_init__(self) -> None:
        check_rate(self.fps)
        if self.positions.shape[1:] != (len(self.names), 3):
            raise InputError(f"positions must be (frames, {len(self.names)}, 3), not {self.positions.shape}.")

    def __repr__(self) -> str:
        return f"<Markers: {len(self.names)} markers, {len(self.positions)} frames at {self.fps:.6g} Hz>"

    @property
    def time(self) -> Floats:
        return self.start + np.arange(len(self.positions)) / self.fps
