"""Hidden markers, which text files write as blanks, NaN, the origin or a huge stand-in."""

import numpy as np

from ocp.arrays import Bools, Floats

_STAND_IN = 9999  # and upwards, in all three coordinates
_OFF_ORIGIN = 1e-8  # the last decimal that we write


def with_gaps_as_nan(positions: Floats, notes: list[str]) -> Floats:
    """`positions` is (T, M, 3). A marker is seen in all three coordinates or in none."""
    missing = np.isnan(positions)
    partial = missing.any(axis=2) & ~missing.all(axis=2)
    same = (positions == positions[..., :1]).all(axis=2)
    stand_ins = same & (np.abs(positions[..., 0]) >= _STAND_IN)
    zeros = same & (positions[..., 0] == 0)
    for marker in np.flatnonzero(zeros.any(axis=0)):
        zeros[:, marker] &= not _passes_through_origin(positions[:, marker], zeros[:, marker])
    kinds = {"lack a coordinate": partial, "are 0, 0, 0": zeros, "hold a stand-in such as 9999": stand_ins}
    for kind, hidden in kinds.items():
        if hidden.any():
            notes.append(f"{hidden.sum()} marker samples {kind} and were taken as gaps.")
    return np.where((partial | zeros | stand_ins)[..., None], np.nan, positions)


def off_origin(positions: Floats) -> Floats:
    """Move points that truly are at the origin by a hair, so that no reader takes them as hidden."""
    at_origin = (np.abs(positions) < _OFF_ORIGIN).all(axis=2, keepdims=True)
    return np.where(at_origin, [_OFF_ORIGIN, 0, 0], positions)


def _passes_through_origin(path: Floats, at_origin: Bools) -> bool:
    """A hidden marker jumps to the origin; a seen one gets there in steps of its usual size."""
    steps = np.linalg.norm(np.diff(path, axis=0), axis=1)
    seen = ~np.isnan(steps)
    crossing = steps[seen & (at_origin[1:] != at_origin[:-1])]
    usual = steps[seen & ~at_origin[1:] & ~at_origin[:-1]]
    return bool(crossing.size and usual.size and crossing.max() <= 2 * np.median(usual))
