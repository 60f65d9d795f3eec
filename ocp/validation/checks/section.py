"""What each part of the validation hands to the report."""

import math
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Check:
    """A measured figure with its stated tolerance. `key` names it in the JSON."""

    key: str
    description: str
    value: float
    unit: str = ""
    least: float = -math.inf
    most: float = math.inf

    @property
    def passed(self) -> bool:
        return bool(self.least <= self.value <= self.most)


@dataclass(frozen=True)
class Rows:
    title: str
    columns: list[str]
    rows: list[list[str | float | None]]


@dataclass(frozen=True)
class Section:
    """`figures` are further numbers by key, `pictures` PNG files by name; `left_out` says what and why."""

    title: str
    paragraphs: list[str] = field(default_factory=list)
    checks: list[Check] = field(default_factory=list)
    tables: list[Rows] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)
    pictures: dict[str, bytes] = field(default_factory=dict)
    left_out: list[str] = field(default_factory=list)
