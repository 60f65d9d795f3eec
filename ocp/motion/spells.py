"""Unbroken runs of True in a signal, such as the stances of a foot."""

import numpy as np

from ocp.arrays import Bools


def spells(flags: Bools | np.bool_) -> list[slice]:
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [slice(int(start), int(stop)) for start, stop in edges.reshape(-1, 2)]


def lasting(flags: Bools | np.bool_, samples: float) -> Bools:
    """`flags` without its spells of fewer samples. One cut off by either end may be any length."""
    kept = np.array(flags)
    for spell in spells(flags):
        if spell.stop - spell.start < samples and spell.start > 0 and spell.stop < len(kept):
            kept[spell] = False
    return kept
