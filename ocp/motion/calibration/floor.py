"""The height of the floor, from the lowest point of the body in each frame."""

import numpy as np

from ocp.arrays import Floats

# Metres. An ankle, the lowest joint of some skeletons, is 0.1 above the sole, and fitted feet sink a little.
_HIGHEST_ON_FLOOR, _DEEPEST_ON_FLOOR = 0.13, -0.06
_ABOVE_SOLE = 0.02  # of a toe's joint or marker


def rests_on_zero(heights: Floats) -> bool:
    """Whether points at these heights (T, N) come down to zero at times, and mostly stay above it."""
    if not len(heights):
        return False
    lowest, usual = np.percentile(np.nanmin(heights, axis=1), (2, 25))
    return bool(lowest <= _HIGHEST_ON_FLOOR and usual >= _DEEPEST_ON_FLOOR)


def find_floor(heights: Floats) -> float:
    """Zero, unless the feet are plainly somewhere else."""
    if not len(heights) or rests_on_zero(heights):
        return 0.0
    return round(float(np.percentile(np.nanmin(heights, axis=1), 10)) - _ABOVE_SOLE, 3)
