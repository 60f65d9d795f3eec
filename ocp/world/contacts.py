"""Where and when a foot, or any other point of the body, touches something."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any

import numpy as np

from ocp.body import Body
from ocp.body.body import FOOT_PARTS, foot_points
from ocp.body.links import SIDES
from ocp.errors import InputError, check_flag, check_name, check_number, check_point
from ocp.interrupts import interruptible
from ocp.world.footprint import Footprint, laid
from ocp.world.intervals import Interval, check_interval, within
from ocp.world.terrain import Terrain, terrain_of

SEAT_POINTS = ("seat_r", "seat_l")


@dataclass(frozen=True)
class Footstep:
    """A footprint. The terrain gives it its height and its tilt.

    Args:
        side: "right" or "left".
        position: the x and y under the ankle, in metres.
        during: (start, end) of the contact, in seconds.
        heading: its turn to the left, in radians.
        heel, ball, toe: a shorter interval in seconds for that pair of points; that is how a foot strikes
            with the heel, rolls, and leaves by the toes. It may be a list of intervals, and an empty list for
            a part that never comes down.
        free: whether the solver chooses the position and the heading, starting from the given ones.
    """

    side: str
    position: tuple[float, float]
    during: Interval
    _: KW_ONLY
    heading: float = 0.0
    heel: Interval | Sequence[Interval] | None = None
    ball: Interval | Sequence[Interval] | None = None
    toe: Interval | Sequence[Interval] | None = None
    free: bool = False

    def __post_init__(self) -> None:
        check_name("side", self.side, SIDES)
        object.__setattr__(self, "position", check_point("A footstep's position", self.position, "xy"))
        check_number("heading", self.heading)
        check_flag("free", self.free)
        check_interval("A footstep's during", self.during)
        for part in FOOT_PARTS:
            for spell in spells_of(self, part):
                check_interval(f"A footstep's {part}", spell)
                if not within(np.array(spell), self.during).all():
                    raise InputError(f"A footstep's {part} {spell} is outside during {self.during}.")

    def interval(self, part: str) -> Interval:
        """From when a `part` first comes down to when it last lifts, in seconds."""
        times = [time for spell in spells_of(self, part) for time in spell] or [self.during[0]]
        return min(times), max(times)

    def shifted(self, time: float, stride: Sequence[float]) -> "Footstep":
        position = (self.position[0] + stride[0], self.position[1] + stride[1])
        return replace(on_clock(self, lambda own: own + time), position=position)

    @interruptible
    def supports(self, body: Body, slope: float = 0.0, *, terrain: Terrain | None = None) -> list["Support"]:
        """The six points of `body`'s sole, less any that overhang, on `terrain` or a `slope` in radians."""
        sole = footprint_of(self, body, terrain_of(slope, terrain))
        normal = tuple(sole.axes[:, 2].tolist())
        return [
            Support(name, tuple(place), spell, normal=normal)
            for name, place, down in zip(foot_points(self.side), sole.points, sole.touching, strict=True)
            if down
            for spell in spells_of(self, name.partition("_")[0])
        ]


def spells_of(step: Footstep, part: str) -> list[Interval]:
    given = getattr(step, part)
    if given is None:
        return [step.during]
    is_list = isinstance(given, Sequence) and all(isinstance(spell, list | tuple) for spell in given)
    return list(given) if is_list else [given]


def on_clock(step: Footstep, clock: Callable[[float], float]) -> Footstep:
    """With all its times mapped by `clock`."""
    times: dict[str, Any] = {"during": tuple(map(clock, step.during))}
    for part in FOOT_PARTS:
        spells = tuple(tuple(map(clock, spell)) for spell in spells_of(step, part))
        times[part] = spells[0] if len(spells) == 1 else spells
    return replace(step, **times)


def footprint_of(step: Footstep, body: Body, terrain: Terrain) -> Footprint:
    sole = laid(body, step.side, step.position, step.heading, terrain)
    if sole.buried:
        x, y = step.position
        raise InputError(
            f"The {step.side} foot does not fit at position ({x:.3g}, {y:.3g}): {sole.buried} inside the "
            "ground. Move the footstep."
        )
    return sole


@dataclass(frozen=True)
class Support:
    """A point of the body that stays at a place for a while.

    Args:
        point: its name, such as "seat_r" or "palm_r".
        position: (x, y, z) in metres.
        during: (start, end) in seconds.
        normal: a unit vector from the surface to the body: up on a chair, and sideways on a wall.
        grip: whether it can also pull, as a hand does on a rail.
    """

    point: str
    position: tuple[float, float, float]
    during: Interval
    _: KW_ONLY
    normal: tuple[float, float, float] = (0.0, 0.0, 1.0)
    grip: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "position", check_point("A support's position", self.position, "xyz"))
        check_interval("A support's during", self.during)
        check_flag("grip", self.grip)
        normal = np.array(check_point("A support's normal", self.normal))
        if (length := np.linalg.norm(normal)) < 1e-6:
            raise InputError("A support's normal is a direction, and cannot be zero.")
        object.__setattr__(self, "normal", tuple((normal / length).tolist()))

    def shifted(self, time: float, stride: Sequence[float]) -> "Support":
        (x, y, z), (start, end) = self.position, self.during
        position = (x + stride[0], y + stride[1], z + stride[2])
        return replace(self, position=position, during=(start + time, end + time))
