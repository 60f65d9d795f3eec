"""People and the pushes on them: a row, lists, or what a scene file holds."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from ocp.errors import InputError, check_number, check_whole
from ocp.files.toml import TomlTable
from ocp.push.person import Person, check_mass
from ocp.push.physics import interaction
from ocp.push.physics.impulse import Push, check_person
from ocp.push.physics.model import PushModel
from ocp.push.physics.simulation import check_apart
from ocp.push.physics.stance import Stance

IMPULSE, SPACING = 80.0, 0.4  # N·s; m
MOST_PEOPLE = 10_000
Item = TypeVar("Item")


@dataclass(frozen=True, eq=False)
class PushScene:
    """If it comes from a file, `entries` holds each person's table there."""

    people: tuple[Person, ...]
    pushes: tuple[Push, ...]
    entries: tuple[TomlTable, ...] = ()

    @property
    def stances(self) -> list[Stance]:
        return [person.stance for person in self.people]

    def with_impulse(self, impulse: float) -> "PushScene":
        """Every push gets it. Without any, person_0 is pushed from behind."""
        return replace(
            self, pushes=tuple(replace(push, impulse=impulse) for push in self.pushes or [Push(0)])
        )

    def with_mass(self, mass: float | Sequence[float]) -> "PushScene":
        masses = zip(self.people, mass_of_each(mass, len(self.people)), strict=True)
        return replace(self, people=tuple(replace(person, mass=own) for person, own in masses))

    def check(self, model: PushModel) -> None:
        """Refuse a push on an unknown person, and people who overlap."""
        stances = self.stances
        for push in self.pushes:
            check_person("person", push.person, len(stances))
        try:
            check_apart(model, stances)
        except InputError as error:
            if not self.entries:
                raise
            later = max(map(int, re.findall(r"person_(\d+)", str(error))))
            raise self.entries[later].error(str(error)) from None


def row(count: int, spacing: float) -> tuple[Person, ...]:
    """Along +x and facing that way, with person_0 at the back, over the origin."""
    count = check_whole("people", count, 1, MOST_PEOPLE)
    spacing = check_number("spacing", spacing, interaction.DEPTH, 10, "m")
    return tuple(Person((index * spacing, 0.0)) for index in range(count))


def mass_of_each(mass: float | Sequence[float], count: int) -> list[float]:
    """One mass serves for everyone."""
    masses = list(mass) if isinstance(mass, Sequence | np.ndarray) and not isinstance(mass, str) else [mass]
    if len(masses) not in (1, count):
        raise InputError(f"Give one mass for everyone or one for each of the {count}, not {len(masses)}.")
    return [check_mass(each) for each in masses] * (count // len(masses))


def list_of(kind: type[Item], name: str, items: object) -> tuple[Item, ...]:
    """A lone item counts as a list."""
    found = tuple(items) if isinstance(items, Iterable) and not isinstance(items, str) else (items,)
    for item in found:
        if not isinstance(item, kind):
            raise InputError(f"{name} must be a list of ocp.{kind.__name__}, and {item!r:.60} is not one.")
    return found
