"""Array types for annotations, and the few array functions that every package needs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]


def spread(total: int, most: int) -> Ints:
    """At most `most` indices, evenly from the first of `total` to the last."""
    return np.linspace(0, total - 1, min(total, most)).round().astype(int)


def smoothstep(share: Floats) -> Floats:
    """From 0 to 1 as `share` goes from 0 to 1, level at both ends."""
    share = np.clip(share, 0, 1)
    return share * share * (3 - 2 * share)
