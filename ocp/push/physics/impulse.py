"""A push as users give it, and the forces that it becomes."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from numbers import Integral
from typing import Any

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, check_number, check_whole
from ocp.push.physics import layout
from ocp.push.physics.stance import RATE, Stance

STRONGEST = 1000.0  # N·s
SHORTEST, LONGEST = 0.05, 2.0  # s


@dataclass(frozen=True)
class Push:
    """A push on someone's body, as a sin² pulse.

    Args:
        impulse: in N·s, from 0 to 1000.
        person: who is pushed, counted from 0.
        direction: where it sends them, in radians anticlockwise from +x; by default straight ahead of them.
        start: in seconds, up to 60.
        duration: in seconds, from 0.05 to 2.
    """

    impulse: float
    _: KW_ONLY
    person: int = 0
    direction: float | None = None
    start: float = 0.0
    duration: float = 0.35

    def __post_init__(self) -> None:
        check_number("impulse", self.impulse, 0, STRONGEST, "N·s")
        check_number("start", self.start, 0, 60, "s")
        check_number("duration", self.duration, SHORTEST, LONGEST, "s")
        if self.direction is not None:
            check_number("direction", self.direction, -7, 7, "rad")
        check_whole("person", self.person, 0)


def check_person(field: str, index: object, count: int) -> int:
    """Return `index` as an int if it numbers one of `count` people."""
    if isinstance(index, bool) or not isinstance(index, Integral) or not 0 <= int(index) < count:
        who = "person" if field == "person" else f"{field} person"
        raise InputError(f"Unknown {who} {index!r}: the people are numbered 0 to {count - 1}.")
    return int(index)


def direction_of(push: Push, stances: Sequence[Stance]) -> float:
    """`push.direction`, or what it defaults to."""
    ahead = stances[check_person("person", push.person, len(stances))].axes[:, 0]
    return float(np.arctan2(ahead[1], ahead[0])) if push.direction is None else push.direction


def pulse(start: Any, duration: Any, frames: int) -> Any:
    """The force (frames, 1) of a unit impulse shaped as sin², as a mean over each frame, so none is lost."""
    phase = ca.fmin(ca.fmax((ca.DM(np.arange(frames + 1) / RATE) - start) / duration, 0), 1)
    return RATE * ca.diff(phase - ca.sin(2 * np.pi * phase) / (2 * np.pi))


def push_table(pushes: Sequence[Push], stances: Sequence[Stance]) -> Floats:
    """`layout.PUSH` (frames, people, 6), up to the end of the last push."""
    frames = max((int(np.ceil((push.start + push.duration) * RATE)) for push in pushes), default=0)
    table = np.zeros((frames, len(stances), layout.size(layout.PUSH)))
    for push in pushes:
        angle, force = (
            direction_of(push, stances),
            push.impulse * pulse(push.start, push.duration, frames).full(),
        )
        table[:, push.person, :2] += force * (np.cos(angle), np.sin(angle))
    return table
