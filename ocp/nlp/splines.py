"""Spline bases: trigonometric (the default) and polynomial, behind one interface."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ocp.arrays import Floats, Ints
from ocp.errors import InputError, check_whole


class SplineBasis(ABC):
    """The basis functions of a given degree over increasing knot times.

    A curve is `basis.matrix(times) @ control_points`. The end knots are repeated so that the curve is
    free there; a periodic basis joins its two ends smoothly instead.
    """

    def __init__(self, knots: ArrayLike, degree: int = 3, periodic: bool = False) -> None:
        self.knots = np.asarray(knots, dtype=float)
        if self.knots.ndim != 1 or len(self.knots) < 2 or not (np.diff(self.knots) > 0).all():
            raise InputError("knots must be two or more strictly increasing times.")
        if not np.isfinite(self.knots).all():
            raise InputError("knots must be finite.")
        degree = check_whole("degree", degree, 0)
        self.degree, self.periodic = degree, periodic
        intervals = len(self.knots) - 1
        self.size = intervals if periodic else intervals + degree
        if periodic:
            laps, within = np.divmod(np.arange(-degree, intervals + degree + 1), intervals)
            self._padded = self.knots[within] + laps * (self.knots[-1] - self.knots[0])
        else:
            self._padded = np.pad(self.knots, degree, mode="edge")

    def matrix(self, times: ArrayLike, derivative: int = 0) -> sparse.csr_array:
        """Every basis function (columns) at every time (rows), or its first or second derivative."""
        if derivative not in (0, 1, 2):
            raise InputError(f"derivative must be 0, 1 or 2, not {derivative!r}.")
        at = np.atleast_1d(np.asarray(times, dtype=float))
        first, last = self.knots[0], self.knots[-1]
        if not ((at >= first - 1e-9) & (at <= last + 1e-9)).all():
            raise InputError(f"A spline from {first:g} to {last:g} s has no value outside that span.")
        at = np.clip(at, first, last)
        interval = np.minimum(np.searchsorted(self.knots, at, side="right") - 1, len(self.knots) - 2)
        functions = interval[:, None] + np.arange(self.degree + 1)
        values = self._nonzero(at, functions, derivative)
        rows = np.repeat(np.arange(len(at)), self.degree + 1)
        result = sparse.csr_array(
            (values.ravel(), (rows, functions.ravel() % self.size)), (len(at), self.size)
        )
        result.eliminate_zeros()
        return result

    def fit(self, times: ArrayLike, values: ArrayLike) -> Floats:
        """The control points whose curve is nearest to `values`, (T,) or (T, curves), in least squares."""
        return least_squares(self.matrix(times), np.asarray(values, dtype=float))

    @abstractmethod
    def _nonzero(self, times: Floats, functions: Ints, derivative: int) -> Floats:
        """Values of the degree + 1 functions, numbered by `functions`, that are not zero at each time."""


class BSpline(SplineBasis):
    """Polynomial B-splines, by Cox and de Boor's recursion.

    Args:
        knots: rising times, in seconds.
        degree: of each piece; 3 is cubic.
        periodic: whether the curve repeats after the last knot.
    """

    def _nonzero(self, times: Floats, functions: Ints, derivative: int) -> Floats:
        values: Floats = np.full((len(times), 1), float(derivative <= self.degree))
        for step in range(1, self.degree + 1):
            start, end = self._padded[functions[:, -step:]], self._padded[functions[:, -step:] + step]
            if step > self.degree - derivative:
                values = _raised(values / (end - start), step, -step)
            else:
                values = _raised(values / (end - start), times[:, None] - start, end - times[:, None])
        return values


class TrigonometricSpline(SplineBasis):
    """Trigonometric splines, after Zhakatayev et al. (2023), equations 5 to 8.

    With S the step that raises the degree by sine weights and C the same step by their derivatives:

        N_γ = S N_γ₋₁      N'_γ = γ C N_γ₋₁      N''_γ = γ(γ − 1) C C N_γ₋₂ − γ N_γ

    The functions do not sum to one, and odd degrees cannot hold a constant. So control points are not
    positions, and a curve is best used as the departure from a reference.

    Args:
        knots: rising times, in seconds.
        degree: of each piece; 3 is cubic.
        periodic: whether the curve repeats after the last knot.
    """

    @property
    def frequency(self) -> float:
        """1 rad/s, or less where knots are so far apart that a function would span nearly π."""
        order = self.degree + 1
        return min(1.0, 2.0 / float((self._padded[order:] - self._padded[:-order]).max()))

    def _nonzero(self, times: Floats, functions: Ints, derivative: int) -> Floats:
        degree, frequency = self.degree, self.frequency
        knots, phase = self._padded * frequency, times[:, None] * frequency

        def raised(slopes: int) -> Floats:
            """From degree 0 to the full degree; the last `slopes` steps are C, the others S."""
            values: Floats = np.ones((len(times), 1))
            for step in range(1, degree + 1):
                lower = functions[:, -step:]
                start, end = knots[lower], knots[lower + step]
                # Only functions that cover the time appear, so no denominator is zero.
                share = values / np.sin(end - start)
                if step > degree - slopes:
                    rising, falling = np.cos(phase - start), -np.cos(end - phase)
                else:
                    rising, falling = np.sin(phase - start), np.sin(end - phase)
                values = _raised(share, rising, falling)
            return values

        if derivative == 0:
            return raised(0)
        if derivative == 1:
            return frequency * degree * raised(1)
        return frequency**2 * degree * ((degree - 1) * raised(2) - raised(0))


def _raised(shares: Floats, rising: Floats | float, falling: Floats | float) -> Floats:
    """Each function of one degree goes into two of the next."""
    values = np.zeros((len(shares), shares.shape[1] + 1))
    values[:, 1:] = shares * rising
    values[:, :-1] += shares * falling
    return values


def least_squares(basis: sparse.csr_array, values: Floats) -> Floats:
    # The ridge decides control points that no sample reaches.
    normal = basis.T @ basis + 1e-12 * sparse.eye_array(basis.shape[1])
    if normal.shape[0] < 300:  # too few to pay for loading a sparse solver
        return np.linalg.solve(normal.toarray(), basis.T @ values)
    return np.asarray(sparse.linalg.splu(sparse.csc_array(normal)).solve(basis.T @ values))


BASES: dict[str, type[SplineBasis]] = {"trig": TrigonometricSpline, "bspline": BSpline}
