"""Uneven ground from a table of heights."""

from typing import Any

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from ocp.errors import InputError, check_point
from ocp.files.disk import AnyPath
from ocp.world.lattice import Lattice
from ocp.world.terrain import Terrain

_MOST_HEIGHTS = 1_000_000


class HeightMap(Terrain):
    """Ground whose heights a cubic spline joins. Outside the map the nearest height goes on.

    Args:
        values: (X, Y) heights in metres, up to a million.
        origin: the x and y of `values[0, 0]`, in metres.
        spacing: in metres; one number, or one for x and one for y.
    """

    def __init__(
        self, values: ArrayLike, origin: tuple[float, float], spacing: float | tuple[float, float]
    ) -> None:
        self._lattice = Lattice(values, check_point("origin", origin, "xy"), spacing)
        self.values, self.origin, self.spacing = self._lattice.parts
        if np.size(self.values) > _MOST_HEIGHTS:
            raise InputError(f"values may hold at most {_MOST_HEIGHTS:,} heights, not {self.values.size:,}.")

    def __repr__(self) -> str:
        return f"HeightMap({self._lattice})"

    @classmethod
    def load(cls, path: AnyPath) -> "HeightMap":
        """From the npz file at `path`, with `values` (X, Y), `origin` (2) and `spacing` (1 or 2 numbers)."""
        return Lattice.load(path, 2, cls)

    def height(self, x: Any, y: Any) -> Any:
        return self._lattice.nearest(ca.vertcat(x, y))[0]
