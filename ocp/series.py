"""The little interpolation and smoothing that every synthesis needs, along the first axis.

SciPy has all of it, but loading those parts takes longer than solving a gait.
"""

import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats


def linear(times: Floats, values: Floats, at: Floats) -> Floats:
    piece, share, _ = _pieces(times, values, at)
    return np.asarray((1 - share) * values[piece] + share * values[piece + 1])


def hermite(times: Floats, values: Floats, rates: Floats, at: Floats) -> Floats:
    """The cubics through `values` with these `rates`."""
    piece, share, width = _pieces(times, values, at)
    rise = values[piece + 1] - values[piece]
    bulge = (1 - share) * (width * rates[piece] - rise) - share * (width * rates[piece + 1] - rise)
    return np.asarray(values[piece] + share * (rise + (1 - share) * bulge))


def gentle_rates(times: Floats, values: Floats) -> Floats:
    """Rates with which `hermite` never overshoots, after Fritsch and Butland (1984)."""
    widths = _column(np.diff(times), values)
    slopes = np.diff(values, axis=0) / widths
    if len(slopes) == 1:
        return np.concatenate([slopes, slopes])

    def end(near: int, far: int) -> Floats:
        rate = slopes[near] + (slopes[near] - slopes[far]) * widths[near] / (widths[near] + widths[far])
        return np.asarray(np.clip(rate, np.minimum(3 * slopes[near], 0), np.maximum(3 * slopes[near], 0)))

    before, after = widths[:-1] + 2 * widths[1:], 2 * widths[:-1] + widths[1:]
    both = slopes[:-1] * slopes[1:]
    inner = np.divide(
        (before + after) * both, before * slopes[1:] + after * slopes[:-1], out=0 * both, where=both > 0
    )
    return np.concatenate([[end(0, 1)], inner, [end(-1, -2)]])


def gentle(times: ArrayLike, values: ArrayLike, at: Floats) -> Floats:
    keys, table = np.asarray(times, dtype=float), np.asarray(values, dtype=float)
    return hermite(keys, table, gentle_rates(keys, table), at)


def blurred(values: Floats, width: float) -> Floats:
    """By a Gaussian whose deviation is `width` samples. The ends are held."""
    reach = round(4 * width)
    weights = np.exp(-0.5 * (np.arange(-reach, reach + 1) / width) ** 2)
    return np.asarray(_windows(values, len(weights)) @ (weights / weights.sum()))


def least_nearby(values: Floats, count: int) -> Floats:
    """The least of the `count` samples about each."""
    return np.asarray(_windows(values, count).min(axis=-1))


def _windows(values: Floats, count: int) -> Floats:
    held = values[np.clip(np.arange(len(values) + count - 1) - count // 2, 0, len(values) - 1)]
    return np.lib.stride_tricks.sliding_window_view(held, count, axis=0)


def _pieces(times: Floats, values: Floats, at: Floats) -> tuple[np.ndarray, Floats, Floats]:
    piece = np.clip(np.searchsorted(times, at, "right") - 1, 0, len(times) - 2)
    width = np.diff(times)[piece]
    return piece, _column((at - times[piece]) / width, values), _column(width, values)


def _column(numbers: Floats, like: Floats) -> Floats:
    return numbers.reshape(-1, *[1] * (like.ndim - 1))
