"""Where a camera looks, and from which side."""

import numpy as np

from ocp.arrays import Floats
from ocp.report.drawing import colours
from ocp.report.drawing.stage import Actor


def steadied(path: Floats, reach: int) -> Floats:
    """A path (T, 2) averaged over `reach` frames each way, so that a camera does not sway with it."""
    padded = np.pad(path, ((reach, reach), (0, 0)), mode="reflect", reflect_type="odd")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=0).mean(axis=-1)


def steady_path(actor: Actor, time: Floats) -> Floats:
    """The middle of the person over the floor, averaged over a second."""
    points = actor.placements[..., :2, 3]
    seen = np.isfinite(points).all(axis=-1).any(axis=-1)
    middle = np.nanmedian(points[seen], axis=1)
    path = np.stack([np.interp(time, time[seen], coordinate) for coordinate in middle.T], axis=1)
    reach = min(int(np.searchsorted(time, time[0] + 0.5)), len(time) - 1)
    return steadied(path, reach)


def azimuth(actor: Actor) -> float:
    """From the person's right and ahead, as they mostly stand; without sides they are taken to face x."""
    points = actor.placements[..., :2, 3] @ [1, 1j]
    right, left = (
        np.ma.masked_invalid(points[:, [s.part for s in actor.solids if s.colour == colours.SIDE[side]]])
        for side in ("right", "left")
    )
    across = (left.mean(axis=1) - right.mean(axis=1)).compressed().sum() if left.size and right.size else 0
    return float(np.angle(across or 1j) - np.radians(90 + 50))
