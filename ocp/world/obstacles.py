"""Obstacles as signed distance fields: metres to the surface, negative inside, in the world frame."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline

from ocp.arrays import Floats
from ocp.errors import InputError, check_number, check_point
from ocp.files.disk import AnyPath
from ocp.formats.parsing.archive import Archive, array_names
from ocp.formats.parsing.input_file import InputFile
from ocp.interrupts import interruptible
from ocp.motion.rotations import about_z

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
        return self.distance(ca.DM(array.reshape(-1, 3).T)).full().reshape(array.shape[:-1])

    @cached_property
    def _field(self) -> ca.Function:
        point = ca.MX.sym("point", 3)
        field = ca.Function("distance", [point], [self.signed_distance(point)])
        # Plain arithmetic runs several times faster expanded; a table look-up cannot be.
        return field if field.find_functions() else field.expand()


@dataclass(frozen=True)
class Sphere(Obstacle):
    centre: Point
    radius: float

    def __post_init__(self) -> None:
        _store(self, centre=check_point("centre", self.centre), radius=_check_length("radius", self.radius))

    def signed_distance(self, point: ca.MX) -> ca.MX:
        return _length(point - ca.DM(self.centre)) - self.radius


@dataclass(frozen=True)
class Box(Obstacle):
    """`size` holds the full edge lengths; `heading` turns the box about the vertical."""

    centre: Point
    size: Point
    heading: float = 0.0

    def __post_init__(self) -> None:
        size = tuple(_check_length("size", edge) for edge in check_point("size", self.size))
        heading = check_number("heading", self.heading)
        _store(self, centre=check_point("centre", self.centre), size=size, heading=heading)

    def signed_distance(self, point: ca.MX) -> ca.MX:
        local = ca.DM(about_z(-self.heading)) @ (point - ca.DM(self.centre))
        beyond = ca.fabs(local) - ca.DM(self.size) / 2
        return _length(ca.fmax(beyond, 0)) + ca.fmin(ca.mmax(beyond), 0)


@dataclass(frozen=True)
class Capsule(Obstacle):
    """Everything within `radius` of the segment from `start` to `end`."""

    start: Point
    end: Point
    radius: float

    def __post_init__(self) -> None:
        start, end = check_point("start", self.start), check_point("end", self.end)
        _store(self, start=start, end=end, radius=_check_length("radius", self.radius))

    def signed_distance(self, point: ca.MX) -> ca.MX:
        return distance_to_segment(point, ca.DM(self.start), ca.DM(self.end)) - self.radius


class Grid(Obstacle):
    """Signed distances `values[i, j, k]` at `origin + spacing * (i, j, k)`, joined by a cubic spline.

    Outside the grid the distance is a lower bound, provided the grid holds the whole obstacle.
    """

    def __init__(self, values: ArrayLike, origin: Point, spacing: float | Point) -> None:
        try:
            self.values: Floats = np.array(values, dtype=float)
        except (TypeError, ValueError):
            raise InputError("values must be an array of numbers.") from None
        if self.values.ndim != 3 or min(self.values.shape) < 4:
            raise InputError(f"values must have three axes of 4 or more samples, not {self.values.shape}.")
        if not np.isfinite(self.values).all():
            raise InputError("values must all be finite.")
        self.origin = check_point("origin", origin)
        steps = check_point("spacing", (spacing,) * 3 if np.isscalar(spacing) else spacing)
        self.spacing = tuple(_check_length("spacing", step) for step in steps)

    def __repr__(self) -> str:
        return f"Grid({'×'.join(map(str, self.values.shape))} values, origin={self.origin})"

    @classmethod
    def load(cls, path: AnyPath) -> "Grid":
        """From an npz file with `values` (X, Y, Z), `origin` (3) and `spacing` (one number or three)."""
        file = InputFile.open(path)
        if not array_names(file):
            raise file.error("it is not an npz file, or is damaged.")
        archive = Archive(file)
        values, origin = archive.numbers("values", None, None, None), archive.numbers("origin", 3)
        spacing = archive.numbers("spacing", *([3] if archive.shape("spacing") else []))
        try:
            return cls(values, origin.tolist(), spacing.tolist())
        except InputError as error:
            raise file.error(f"its {error}") from None

    def signed_distance(self, point: ca.MX) -> ca.MX:
        knots, coefficients = [], self.values
        for axis, count in enumerate(self.values.shape):
            spline = make_interp_spline(np.arange(count), coefficients, axis=axis)
            knots.append(spline.t.tolist())
            coefficients = np.moveaxis(spline.c, 0, axis)
        table = ca.Function.bspline("grid", knots, coefficients.ravel(order="F").tolist(), [3, 3, 3], 1)
        index = (point - ca.DM(self.origin)) / ca.DM(self.spacing)
        nearest = ca.fmin(ca.fmax(index, 0), ca.DM(self.values.shape) - 1)
        within, outside = table(nearest), (index - nearest) * ca.DM(self.spacing)
        return _length(ca.vertcat(ca.fmax(within, 0), outside)) + ca.fmin(within, 0)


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
