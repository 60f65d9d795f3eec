"""Named points in time, with the force plates and events that were recorded with them."""

from dataclasses import dataclass, field

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion.rate import check_rate
from ocp.motion.source import Source


@dataclass(frozen=True, eq=False)
class ForcePlate:
    """What the ground does to the person, in world axes, on the recording's clock.

    `force` (T, 3) in newtons acts at `point` (T, 3), together with the free `moment` (T, 3) in N·m.
    All are finite; where the plate is unloaded, `point` is anywhere on it.
    """

    name: str
    time: Floats
    force: Floats
    point: Floats
    moment: Floats


@dataclass(frozen=True)
class Event:
    """Such as ("Foot Strike", "Left", 1.25)."""

    label: str
    context: str
    time: float


@dataclass(frozen=True, eq=False, repr=False)
class Markers:
    """`positions` (T, M, 3) in metres, z up, and NaN where a marker was not seen.

    `outputs` are the angles, forces, moments and powers that the lab's software stored beside the
    markers: each is (T, 3), in that software's own units and axes.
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
