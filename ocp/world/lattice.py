"""Values on an even grid, joined by a cubic spline that CasADi can differentiate."""

from collections.abc import Callable
from functools import cached_property
from typing import Any, TypeVar

import casadi as ca
import numpy as np
import scipy
from numpy.typing import ArrayLike

from ocp.arrays import Floats
from ocp.errors import InputError, check_number, check_point
from ocp.files.disk import AnyPath
from ocp.formats.parsing.archive import Archive, array_names
from ocp.formats.parsing.input_file import InputFile

_Built = TypeVar("_Built")


class Lattice:
    """`values` has an axis for each number of `origin`."""

    def __init__(self, values: ArrayLike, origin: tuple[float, ...], spacing: Any) -> None:
        count = len(origin)
        try:
            table: Floats = np.array(values, dtype=float)
        except (TypeError, ValueError):
            raise InputError("values must be an array of numbers.") from None
        if table.ndim != count or min(table.shape) < 4:
            axes = "two" if count == 2 else "three"
            raise InputError(f"values must have {axes} axes of 4 or more samples, not {table.shape}.")
        if not np.isfinite(table).all():
            raise InputError("values must all be finite.")
        steps = check_point("spacing", (spacing,) * count if np.isscalar(spacing) else spacing, "xyz"[:count])
        self.parts = table, origin, tuple(check_number("spacing", step, 1e-4, 1e6, "m") for step in steps)

    def __str__(self) -> str:
        return f"{'×'.join(map(str, self.parts[0].shape))} values, origin={self.parts[1]}"

    @staticmethod
    def load(path: AnyPath, count: int, build: Callable[..., _Built]) -> _Built:
        file = InputFile.open(path)
        if not array_names(file):
            raise file.error("it is not an npz file, or is damaged.")
        archive = Archive(file)
        values, origin = archive.numbers("values", *[None] * count), archive.numbers("origin", count)
        spacing = archive.numbers("spacing", *([count] if archive.shape("spacing") else []))
        try:
            return build(values, origin.tolist(), spacing.tolist())
        except InputError as error:
            raise file.error(f"its {error}") from None

    def nearest(self, point: Any) -> tuple[Any, Any]:
        """The value at the nearest place within the grid, and the way from there to `point`."""
        values, origin, spacing = self.parts
        index = (point - ca.DM(origin)) / ca.DM(spacing)
        inside = ca.fmin(ca.fmax(index, 0), ca.DM(values.shape) - 1)
        return self._table(inside), (index - inside) * ca.DM(spacing)

    @cached_property
    def _table(self) -> ca.Function:
        knots, coefficients = [], self.parts[0]
        for axis, count in enumerate(coefficients.shape):
            spline = scipy.interpolate.make_interp_spline(np.arange(count), coefficients, axis=axis)
            knots.append(spline.t.tolist())
            coefficients = np.moveaxis(spline.c, 0, axis)
        degrees, flat = [3] * len(knots), coefficients.ravel(order="F").tolist()
        # A look-up cannot be spelt out in scalar expressions, so these keep it as a call.
        return ca.Function.bspline("grid", knots, flat, degrees, 1, {"never_inline": True})
