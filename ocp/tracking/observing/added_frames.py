"""Poses that a program put before or after the motion, such as a T-pose."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from ocp.identification.rigid import quantile_of_seen
from ocp.tracking.observing.observations import Observations

_MOST_FRAMES = 5  # of an added pose that is not held still


def without_added_frames(seen: Observations) -> Observations:
    """A jump within the recording cannot be mended, and becomes a warning."""
    if len(seen.time) < 8:
        return seen
    steps = np.linalg.norm(np.diff(seen.positions, axis=0), axis=2)
    step = np.nan_to_num(quantile_of_seen(steps.T, 0.85))
    # Against the larger of the usual steps before and after, so that a sudden start is no jump.
    around = median_filter(np.pad(step, 4, mode="constant", constant_values=np.median(step)), 5)
    jumps = np.flatnonzero(step > 4 * np.maximum(around[:-8], around[8:]) + 0.05 + 1 / seen.fps)
    first, last = 0, len(seen.time)
    for jump in jumps:
        if jump < _MOST_FRAMES or (step[first:jump].max(initial=0) < 1e-5 and jump < len(step) - 8):
            first = int(jump) + 1
    for jump in jumps[jumps >= first][::-1]:
        if len(step) - jump <= _MOST_FRAMES or step[jump + 1 : last - 1].max(initial=0) < 1e-5:
            last = jump + 1
    kept = seen.frames(slice(first, last))
    for count, end in ((first, "first"), (len(seen.time) - last, "last")):
        if count:
            what = f"{end} frame is" if count == 1 else f"{end} {count} frames are"
            kept = kept.noting(f"The {what} no part of the motion, like an added T-pose, and was dropped.")
    if len(inner := jumps[(jumps >= first) & (jumps < last - 1)]):
        warning = (
            f"The pose jumps by {100 * step[inner[0]]:.0f} cm within one frame at {seen.time[inner[0]]:.2f} s"
            f"{f' and {len(inner) - 1} more times' * (len(inner) > 1)}, "
            "as where takes are joined or frames are "
            "missing. Torques near there are wrong."
        )
        return replace(kept, warnings=(*kept.warnings, warning))
    return kept
