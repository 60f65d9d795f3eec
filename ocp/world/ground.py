"""The floor: a plane through the origin that rises along x at `slope` radians."""

import math
from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats
from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError, check_number

STEEPEST = 0.35  # rad, 20°


def check_slope(slope: float) -> float:
    if 1 <= abs(check_number("slope", slope)) <= math.degrees(STEEPEST):
        raise InputError(f"slope is in radians: {slope:g} looks like degrees. Use {math.radians(slope):.3g}.")
    return check_number("slope", slope, -STEEPEST, STEEPEST, "rad")


def floor_axes(slope: float) -> Floats:
    """Columns that point along the floor, to the left and out of it. `vectors @ axes` is in those axes."""
    cos, sin = math.cos(slope), math.sin(slope)
    return np.array([[cos, 0, -sin], [0, 1, 0], [sin, 0, cos]]) + 0.0


def surface_axes(slope: float, points: Sequence[str]) -> Floats:
    """The axes (C, 3, 3) of what each contact point rests on: the floor for the feet, else a level seat."""
    return np.array([floor_axes(slope if point in FOOT_POINTS else 0.0) for point in points])


def on_surfaces(slope: float, points: Sequence[str], vectors: Floats) -> Floats:
    """Positions or forces (T, C, 3) of contact points, in the axes of their surfaces."""
    return np.asarray(np.einsum("tci,cij->tcj", vectors, surface_axes(slope, points)))


def on_floor(slope: float, places: Floats | Sequence[float]) -> Floats:
    """The points (..., 3) of the floor at x and y (..., 2)."""
    xy = np.asarray(places, dtype=float)
    return np.concatenate([xy, math.tan(slope) * xy[..., :1]], axis=-1)
