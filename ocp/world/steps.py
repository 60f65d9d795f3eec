"""Terrains of level surfaces with sharp edges."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any

import casadi as ca

from ocp.errors import InputError, check_number, check_whole
from ocp.motion.rotations import about_z
from ocp.world.obstacles import Box, distance_beyond
from ocp.world.terrain import Terrain

_MOST_BOXES = 50


@dataclass(frozen=True)
class Stairs(Terrain):
    """Steps along x. The floor is at z = 0 before them.

    Args:
        rise: of each step, in metres. A negative rise descends.
        tread: the depth of each step, in metres.
        steps: how many, after which the floor is level again. Without it the flight has no end either way.
        start: the x of the first step, in metres.
    """

    rise: float = 0.17
    tread: float = 0.29
    _: KW_ONLY
    steps: int | None = None
    start: float = 0.0

    def __post_init__(self) -> None:
        check_number("rise", self.rise, -0.5, 0.5, "m")
        check_number("tread", self.tread, 0.15, 10, "m")
        check_number("start", self.start, -1e6, 1e6, "m")
        if self.steps is not None:
            object.__setattr__(self, "steps", check_whole("steps", self.steps, 1, 1000))

    def height(self, x: Any, y: Any) -> Any:
        return self.rise * self._within(ca.floor((x - self.start) / self.tread) + 1, 0)

    def signed_distance(self, point: ca.MX) -> ca.MX:
        solids = [distance_beyond(beyond) for beyond in self._beyond_edges(point)]
        floor = [] if self.steps is None else [point[2] - min(self.steps * self.rise, 0)]
        return ca.mmin(ca.vertcat(*solids, *floor))

    def edge(self, point: Any) -> Any:
        return ca.mmin(ca.vertcat(*map(ca.sumsqr, self._beyond_edges(point))))

    def _beyond_edges(self, point: Any) -> list[Any]:
        """How far the point is out from, and above, each of the three nearest edges."""
        x, z = point[0] - self.start, point[2] - max(self.rise, 0)
        nearest = ca.floor((x * self.tread + z * self.rise) / (self.tread**2 + self.rise**2) + 0.5)
        outwards = -1 if self.rise > 0 else 1
        edges = [self._within(nearest + other, 1) for other in (-1, 0, 1)]
        return [ca.vertcat(outwards * (x - edge * self.tread), z - edge * self.rise) for edge in edges]

    def _within(self, count: Any, short: int) -> Any:
        return count if self.steps is None else ca.fmin(ca.fmax(count, 0), self.steps - short)


@dataclass(frozen=True)
class Platforms(Terrain):
    """A level floor at z = 0 with boxes on it, whose tops can be walked on.

    Args:
        boxes: up to 50, each a `Box` that stands on the floor or on another.
    """

    boxes: Sequence[Box]

    def __post_init__(self) -> None:
        if not isinstance(self.boxes, Sequence) or not all(isinstance(box, Box) for box in self.boxes):
            raise InputError(f"boxes must be a list of ocp.Box objects, not {self.boxes!r}.")
        check_whole("The number of boxes", len(self.boxes), 1, _MOST_BOXES)
        object.__setattr__(self, "boxes", tuple(self.boxes))
        for box in self.boxes:
            bottom = box.centre[2] - box.size[2] / 2
            others = [other for other in self.boxes if other is not box]
            under = [other.distance([*box.centre[:2], bottom]) < 1e-3 for other in others if bottom > 1e-3]
            if bottom > 1e-3 and not any(under):
                raise InputError(
                    f"boxes must stand on the floor or on each other, but the one with its centre at "
                    f"{box.centre} floats {bottom:.3g} m up."
                )

    def height(self, x: Any, y: Any) -> Any:
        tops = [(ca.mmax(_beyond_sides(box, x, y)) <= 0) * _top(box) for box in self.boxes]
        return ca.mmax(ca.vertcat(0, *tops))

    def signed_distance(self, point: ca.MX) -> ca.MX:
        # Downwards a box has no end, so that the way out of it never leads into the floor.
        beyond = [
            ca.vertcat(_beyond_sides(box, point[0], point[1]), point[2] - _top(box)) for box in self.boxes
        ]
        return ca.mmin(ca.vertcat(point[2], *map(distance_beyond, beyond)))

    def edge(self, point: Any) -> Any:
        squares = [
            distance_beyond(_beyond_sides(box, point[0], point[1])) ** 2 + (point[2] - _top(box)) ** 2
            for box in self.boxes
        ]
        return ca.mmin(ca.vertcat(*squares))


def _top(box: Box) -> float:
    return box.centre[2] + box.size[2] / 2


def _beyond_sides(box: Box, x: Any, y: Any) -> Any:
    local = ca.DM(about_z(-box.heading)[:2, :2]) @ (ca.vertcat(x, y) - ca.DM(box.centre[:2]))
    return ca.fabs(local) - ca.DM(box.size[:2]) / 2
