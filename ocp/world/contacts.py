"""Which points of the body touch what, where and when."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, replace
from itertools import combinations, pairwise
from typing import TypeVar

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.body import Body
from ocp.body.body import FOOT_PARTS, FOOT_POINTS, foot_points
from ocp.body.links import SIDES
from ocp.errors import InputError, check_name, check_number, check_point
from ocp.motion.rotations import about_z, rotate
from ocp.world.ground import check_slope, floor_axes, on_floor

SEAT_POINTS = ("seat_r", "seat_l")
SAME_TIME = 1e-6  # seconds
Interval = tuple[float, float]


def check_interval(field: str, interval: Interval) -> None:
    if not isinstance(interval, Sequence) or len(interval) != 2:
        raise InputError(f"{field} must be a pair (start, end) in seconds, not {interval!r}.")
    start, end = (check_number(field, time) for time in interval)
    if start > end:
        raise InputError(f"{field} starts at {start:g} s, after its end at {end:g} s.")


def within(times: Floats, interval: Interval) -> Bools:
    return (times >= interval[0] - SAME_TIME) & (times <= interval[1] + SAME_TIME)


@dataclass(frozen=True)
class Footstep:
    """One footprint. `position` is the floor point under the ankle, and `heading` turns it to the left.

    The whole foot is down `during` that interval unless `heel`, `ball` or `toe` gives a shorter one for
    that pair of points; that is how a foot strikes with the heel, rolls, and leaves by the toes.
    """

    side: str
    position: tuple[float, float]
    during: Interval
    _: KW_ONLY
    heading: float = 0.0
    heel: Interval | None = None
    ball: Interval | None = None
    toe: Interval | None = None

    def __post_init__(self) -> None:
        check_name("side", self.side, SIDES)
        object.__setattr__(self, "position", check_point("A footstep's position", self.position, "xy"))
        check_number("heading", self.heading)
        check_interval("A footstep's during", self.during)
        for part in FOOT_PARTS:
            check_interval(f"A footstep's {part}", self.interval(part))
            if not within(np.array(self.interval(part)), self.during).all():
                raise InputError(
                    f"A footstep's {part} {self.interval(part)} is outside during {self.during}."
                )

    def interval(self, part: str) -> Interval:
        return getattr(self, part) or self.during

    def shifted(self, time: float, stride: Sequence[float]) -> "Footstep":
        intervals = {part: self.interval(part) for part in FOOT_PARTS} | {"during": self.during}
        later = {name: (start + time, end + time) for name, (start, end) in intervals.items()}
        position = (self.position[0] + stride[0], self.position[1] + stride[1])
        return replace(self, position=position, **later)  # type: ignore[arg-type]

    def supports(self, body: Body, slope: float = 0.0) -> list["Support"]:
        """The six points of this footprint, on a floor with that slope."""
        ankle, *points = body.positions(
            np.zeros(body.model.nq), [f"{self.side}_ankle", *foot_points(self.side)]
        )
        flat = rotate(about_z(self.heading), np.array(points) - ankle)[:, :2]
        places = flat @ floor_axes(slope)[:, :2].T + on_floor(slope, self.position)
        return [
            Support(name, (x, y, z), self.interval(name.partition("_")[0]))
            for name, (x, y, z) in zip(foot_points(self.side), places, strict=True)
        ]


@dataclass(frozen=True)
class Support:
    """A named point of the body that rests on a level surface at `position`, such as `seat_r` on a chair."""

    point: str
    position: tuple[float, float, float]
    during: Interval

    def __post_init__(self) -> None:
        object.__setattr__(self, "position", check_point("A support's position", self.position, "xyz"))
        check_interval("A support's during", self.during)

    def shifted(self, time: float, stride: Sequence[float]) -> "Support":
        (x, y, z), (start, end) = self.position, self.during
        return Support(self.point, (x + stride[0], y + stride[1], z + stride[2]), (start + time, end + time))


_Contact = TypeVar("_Contact", Footstep, Support)


@dataclass(frozen=True)
class ContactSchedule:
    """The contacts of a motion that lasts `duration` seconds.

    With a `stride` (x, y) the motion is periodic: it repeats after `duration`, that much further on, and
    a contact that runs past the end continues at the start. The floor passes through the origin and
    rises along x at `slope` radians; positions and the stride are x and y as seen from above.
    """

    duration: float
    footsteps: Sequence[Footstep]
    supports: Sequence[Support] = ()
    stride: tuple[float, float] | None = None
    slope: float = 0.0

    def __post_init__(self) -> None:
        check_number("duration", self.duration, 0.1, 600, "s")
        check_slope(self.slope)
        if self.stride is not None:
            object.__setattr__(self, "stride", check_point("stride", self.stride, "xy"))
        span = (-self.duration, 2 * self.duration) if self.periodic else (0, self.duration)
        contacts: list[Footstep | Support] = [*self.footsteps, *self.supports]
        for contact in contacts:
            if not within(np.array(contact.during), span).all():
                raise InputError(
                    f"A contact during {contact.during} is outside the motion's {self.duration:g} s."
                )
        for side in SIDES:
            for before, after in pairwise(self.steps_of(side)):
                if after.during[0] < before.during[1] + SAME_TIME:
                    raise InputError(
                        f"The {side} foot cannot be on two footprints at once: "
                        f"one is during {before.during} and the next during {after.during}."
                    )
        for one, other in combinations(self._repeated(self.supports), 2):
            same_time = other.during[0] < one.during[1] + SAME_TIME
            if one.point == other.point and same_time and math.dist(one.position, other.position) > 1e-9:
                raise InputError(
                    f"{one.point} cannot rest in two places at once: during {one.during} and {other.during}."
                )

    @property
    def periodic(self) -> bool:
        return self.stride is not None

    @property
    def _on_the_spot(self) -> bool:
        return self.stride is None or not np.any(self.stride)

    @property
    def names(self) -> tuple[str, ...]:
        """The twelve foot points, then the points of other supports."""
        return tuple(dict.fromkeys([*FOOT_POINTS, *(support.point for support in self.supports)]))

    def steps_of(self, side: str) -> list[Footstep]:
        """One foot's steps in order; for a periodic motion, those of the neighbouring strides too."""
        steps = [step for step in self.footsteps if step.side == side]
        if (
            len(steps) == 1
            and within(np.array([0, self.duration]), steps[0].during).all()
            and self._on_the_spot
        ):
            return steps  # a foot that never lifts
        return self._repeated(steps)

    def _repeated(self, contacts: Sequence[_Contact]) -> list[_Contact]:
        if self.stride is not None:
            x, y, z = on_floor(self.slope, self.stride).tolist()
            contacts = [
                contact.shifted(lap * self.duration, (lap * x, lap * y, lap * z))
                for lap in range(-2, 3)
                for contact in contacts
            ]
        return sorted(contacts, key=lambda contact: tuple(contact.during))

    def all_supports(self, body: Body) -> list[Support]:
        steps = [step for side in SIDES for step in self.steps_of(side)]
        return [
            *(support for step in steps for support in step.supports(body, self.slope)),
            *self._repeated(self.supports),
        ]

    def events(self) -> list[float]:
        """Every time at which a point lands or lifts."""
        intervals = [step.interval(part) for step in self.footsteps for part in FOOT_PARTS]
        times = [
            time for interval in (*intervals, *(item.during for item in self.supports)) for time in interval
        ]
        return [time % self.duration for time in times] if self.periodic else times

    def sample(self, body: Body, times: Floats) -> "ContactState":
        names = self.names
        anchors = np.zeros((len(times), len(names), 3))
        gap = np.full((len(times), len(names)), np.inf)
        for support in self.all_supports(body):
            column = names.index(support.point)
            away = np.maximum(np.maximum(support.during[0] - times, times - support.during[1]), 0)
            anchors[away < gap[:, column], column] = support.position
            gap[:, column] = np.minimum(gap[:, column], away)
        return ContactState(names, gap <= SAME_TIME, anchors, gap)


@dataclass(frozen=True, eq=False)
class ContactState:
    """A schedule at given times. `matrix` (T, C) is the contact matrix Λ, transposed.

    `anchors` (T, C, 3) is where each point belongs in its nearest contact, `gap` (T, C) seconds away.
    """

    names: tuple[str, ...]
    matrix: Bools
    anchors: Floats
    gap: Floats


def loaded_points(contacts: ContactState, schedule: ContactSchedule) -> Bools:
    """The points (T, C) that are in contact on both sides of a node, and so can carry force there."""
    padded = np.pad(contacts.matrix, ((1, 1), (0, 0)), mode="wrap" if schedule.periodic else "edge")
    return padded[:-2] & padded[1:-1] & padded[2:]
