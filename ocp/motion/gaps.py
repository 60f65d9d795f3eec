"""Finds the stretches in which a marker or a column is missing, and fills short ones on request."""

from dataclasses import replace

import numpy as np

from ocp.arrays import Bools, Floats, Ints
from ocp.errors import InputError
from ocp.motion.markers import Markers
from ocp.motion.table import Table

_SUPPORT = 4  # samples on either side of a gap that shape the curve across it


def missing(recording: Markers | Table) -> Bools:
    """(T, N): where each marker or column has no value."""
    values = _values(recording)
    return np.asarray(~np.isfinite(values).all(axis=tuple(range(2, values.ndim))))


def with_gaps_filled(recording: Markers | Table, longest: float) -> Markers | Table:
    """Bridge gaps of up to `longest` seconds with cubic splines. Gaps at either end stay."""
    from scipy.interpolate import CubicSpline  # slow to import, and seldom needed

    time, values, absent = recording.time, _values(recording).copy(), missing(recording)
    if absent.any() and (np.diff(time) <= 0).any():
        raise InputError("Gaps cannot be filled, because the times do not rise from row to row.")
    filled = 0
    for column in np.flatnonzero(absent.any(axis=0)):
        seen = np.flatnonzero(~absent[:, column])
        for last in _short_gaps(time, seen, longest):
            around = seen[max(last + 1 - _SUPPORT, 0) : last + 1 + _SUPPORT]
            gap = slice(seen[last] + 1, seen[last + 1])
            values[gap, column] = CubicSpline(time[around], values[around, column])(time[gap])
            absent[gap, column] = False
            filled += 1
    source = recording.source
    if source is not None:
        note = f"Gaps of up to {longest:g} s filled: {filled}. Samples still missing: {absent.sum()}."
        source = replace(source, notes=(*source.notes, note))
    if isinstance(recording, Markers):
        return replace(recording, positions=values, source=source)
    return replace(recording, values=values, source=source)


def _values(recording: Markers | Table) -> Floats:
    return recording.positions if isinstance(recording, Markers) else recording.values


def _short_gaps(time: Floats, seen: Ints, longest: float) -> Ints:
    """The places in `seen` that a short gap follows. N missing frames last N frame times."""
    lasting = time[seen[1:]] - time[seen[:-1] + 1]
    return np.flatnonzero((np.diff(seen) > 1) & (lasting <= longest + 1e-9))
