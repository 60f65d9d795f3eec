"""Where a recording came from, and what was done to bring it into metres with z up."""

from dataclasses import dataclass
from typing import TypeGuard


@dataclass(frozen=True)
class Source:
    """`unit` is the metres in one of the file's length units, and `up` its vertical axis ("y", "-z").

    A reader gives None for what the file does not state. `floor` is the floor's height in metres before
    it was moved to zero. `converted` is False while the data are still in the file's own units and axes.
    `notes` tell the user what was detected, assumed or mended.
    """

    format: str
    path: str = ""
    unit: float | None = None
    up: str | None = None
    floor: float | None = None
    converted: bool = False
    notes: tuple[str, ...] = ()


def is_raw(source: Source | None) -> TypeGuard[Source]:
    """Whether a recording is still in its file's units and axes. One without a source never is."""
    return source is not None and not source.converted
