"""Obstacles as signed distance fields: metres to the surface, negative inside, in the world frame."""

from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from ocp.errors import InputError, check_number, check_point
from ocp.files.disk import AnyPath
from ocp.interrupts import interruptible
from ocp.motion.rotations import about_z
from ocp.nlp.mapped import on_rows
from ocp.world.lattice import Lattice

Point = tuple[float, float, float]
_SMALLEST = 1e-4  # m
_LARGEST = 1e6  # m


class Obstacle(ABC):
    """A new shape needs only `signed_distance`."""

    @abstractmethod
    def signed_distance(self, point: ca.MX) -> ca.MX:
        """For one symbolic point (3, 1), with a finite gradient everywhere."""

    @interruptible
    def distance(self, points: Any) -> Any:
        """CasADi points (3, N) give (1, N); NumPy points (..., 3) give (...)."""
        if isinstance(points, ca.MX | ca.SX | ca.DM):
            if points.size1() != 3:
                raise InputError(f"CasADi points must have shape (3, N), not {points.shape}.")
            return self._field.map(points.size2())(points)
        array = np.asarray(points, dtype=float)
        if array.shape[-1:] != (3,):
            raise InputError(f"points must have shape (..., 3), not {array.shape}.")
        if not array.size:
            return np.zeros(array.shape[:-1])
        return on_rows(self._field, array.reshape(-1, 3))[0].reshape(array.shape[:-1])

    @cached_property
    def _field(self) -> ca.Function:
        point = ca.MX.sym("point", 3)
        field = ca.Function("distance", [point], [ca.densify(self.signed_distance(point))])
        # Plain arithmetic runs several times faster expanded; a table look-up cannot be.
        return field if field.find_functions() else field.expand()


@dataclass(frozen=True)
class Sphere(Obstacle):
    """A ball, as an obstacle.

    Args:
        centre: (x, y, z) in metres.
        radius: in metres.
    """

    centre: Point
    radius: float

    def __post_init__(self) -> None:
        _store(self, centre=check_point("centre", self.centre), radius=_check_length("radius", self.radius))

    def signed_distance(self, point: ca.MX) -> ca.MX:
        return _length(point - ca.DM(self.centre)) - self.radius


@dataclass(frozen=True)
class Box(Obstacle):
    """An upright box, as an obstacle or a platform.

    Args:
        centre: (x, y, z) in metres.
        size: the full edge lengths, in metres.
        heading: its turn about the vertical, in radians.
    """

    centre: Point
    size: Point
    heading: float = 0.0

    def __post_init__(self) -> None:
        size = tuple(_check_length("size", edge) for edge in check_point("size", self.size))
        heading = check_number("heading", self.heading)
        _store(self, centre=check_point("centre", self.centre), size=size, heading=heading)

    def signed_distance(self, point: ca.MX) -> ca.MX:
        local = ca.DM(about_z(-self.heading)) @ (point - ca.DM(self.centre))
        return distance_beyond(ca.fabs(local) - ca.DM(self.size) / 2)


@dataclass(frozen=True)
class Capsule(Obstacle):
    """Everything within `radius` of a line segment, as an obstacle.

    Args:
        start, end: (x, y, z) of the segment's ends, in metres.
        radius: in metres.
    """

    start: Point
    end: Point
    radius: float

    def __post_init__(self) -> None:
        start, end = check_point("start", self.start), check_point("end", self.end)
        _store(self, start=start, end=end, radius=_check_length("radius", self.radius))

    def signed_distance(self, point: ca.MX) -> ca.MX:
        return distance_to_segment(point, ca.DM(self.start), ca.DM(self.end)) - self.radius


class Grid(Obstacle):
    """An obstacle of any shape, as signed distances that a cubic spline joins.

    Outside the grid the distance is a lower bound, provided the grid holds the whole obstacle.

    Args:
        values: (X, Y, Z) distances in metres, negative inside, with at least 4 along each axis.
        origin: where `values[0, 0, 0]` is, in metres.
        spacing: in metres; one number, or one for each axis.
    """

    def __init__(self, values: ArrayLike, origin: Point, spacing: float | Point) -> None:
        self._lattice = Lattice(values, check_point("origin", origin), spacing)
        self.values, self.origin, self.spacing = self._lattice.parts

    def __repr__(self) -> str:
        return f"Grid({self._lattice})"

    @classmethod
    def load(cls, path: AnyPath) -> "Grid":
        """From an npz file with `values` (X, Y, Z), `origin` (3) and `spacing` (one number or three)."""
        return Lattice.load(path, 3, cls)

    def signed_distance(self, point: ca.MX) -> ca.MX:
        within, outside = self._lattice.nearest(point)
        return _length(ca.vertcat(ca.fmax(within, 0), outside)) + ca.fmin(within, 0)


@dataclass(frozen=True)
class Avoidance:
    """What `ocp.Avoid` says, which forecasts and tasks each enforce in their own way."""

    obstacle: Obstacle
    _: KW_ONLY
    margin: float = 0.0
    weight: float = 300.0
    steepness: float = 20.0  # 1/m

    def __post_init__(self) -> None:
        if not isinstance(self.obstacle, Obstacle):
            raise InputError(f"Avoid needs an obstacle, such as a Sphere or a Box, not {self.obstacle!r}.")
        check_number("margin", self.margin, 0, unit="m")
        check_number("weight", self.weight, 0)
        check_number("steepness", self.steepness, 0.1, 1000, "1/m")

    @property
    def name(self) -> str:
        return f"Avoid({type(self.obstacle).__name__})"


def distance_beyond(beyond: Any) -> Any:
    """The signed distance from a box or a corner, given how far a point is beyond each of its sides."""
    return _length(ca.fmax(beyond, 0)) + ca.fmin(ca.mmax(beyond), 0)


def distance_to_segment(point: Any, start: Any, end: Any) -> Any:
    """For CasADi columns (3, 1). The segment may have no length."""
    along = end - start
    share = ca.dot(point - start, along) / (ca.sumsqr(along) + 1e-18)
    return _length(point - start - ca.fmin(ca.fmax(share, 0), 1) * along)


def _check_length(field: str, value: object) -> float:
    return check_number(field, value, _SMALLEST, _LARGEST, "m")


def _length(vector: Any) -> Any:
    return ca.sqrt(ca.sumsqr(vector) + 1e-18)  # the small term keeps the gradient finite at zero


def _store(frozen: Obstacle, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(frozen, name, value)
