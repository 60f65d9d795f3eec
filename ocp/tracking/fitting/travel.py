"""Rebuilds the travel of a pelvis that the file holds still, from the feet that carry it."""

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.ndimage import gaussian_filter1d

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.identification.rigid import mean_of_seen
from ocp.tracking.observing.observations import Observations

_PINNED = 0.004  # m: even in standing, a pelvis sways by more
_NEAR_FLOOR, _SLIP = 0.008, 0.25  # m and m/s at which a point is less likely to carry weight
_SMOOTHING = 0.055  # s


def pinned_axes(seen: Observations) -> list[int]:
    """[0, 1] if the pelvis stays over one spot while the legs move, [0, 1, 2] if at one height too."""
    on_pelvis = seen.positions[:, seen.on("pelvis")]
    hips = [item.kind == "hip_joint" for item in seen.landmarks]
    paths = [seen.guess[:, :3], on_pelvis.mean(axis=1), *on_pelvis.swapaxes(0, 1)]
    paths += [seen.positions[:, hips].mean(axis=1)] if any(hips) else []
    sways = np.array([_sway(path) for path in paths])
    sway = sways[np.nan_to_num(sways[:, :2].max(axis=1), nan=np.inf).argmin()]
    legs = np.nanmax(_sway(seen.positions[:, seen.on("thigh_r", "thigh_l", "shank_r", "shank_l")]))
    if sway[:2].max() > min(_PINNED, 0.02 * legs) or legs < 0.02:
        return []
    ankles = np.nanmax(_sway(seen.positions[:, seen.on("shank_r", "shank_l", "foot_r", "foot_l")])[:, :2])
    # Feet that stay put under a pelvis that only rises and sinks are a squat, and nothing is missing.
    return [0, 1, 2] if sway[2] < _PINNED else [0, 1] if ankles > 0.05 else []


def _sway(path: Floats) -> Floats:
    return np.sqrt(mean_of_seen((path - mean_of_seen(path, 0)) ** 2, 0))


def with_travel(body: Body, time: Floats, poses: Floats, axes: list[int]) -> Floats:
    """`poses` with the pelvis moved so that the lowest foot rests on a floor at zero, and does not slide."""
    points, width = body.positions(poses, FOOT_POINTS), _SMOOTHING * (len(time) - 1) / np.ptp(time)
    velocities, lowest = np.gradient(points, time, axis=0), points[..., 2].min(axis=1)

    def smooth(values: Floats, share: float = 1.0) -> Floats:
        # Mirrored through each end, which keeps the slope there.
        margin = min(round(4 * share * width) + 1, len(time) - 1)
        padded = np.pad(
            values, [(margin, margin)] + [(0, 0)] * (values.ndim - 1), "reflect", reflect_type="odd"
        )
        return np.asarray(gaussian_filter1d(padded, share * width, axis=0)[margin:-margin])

    low = np.exp(-(points[..., 2] - lowest[:, None]) / _NEAR_FLOOR)
    ground = velocities[np.arange(len(time)), points[..., 2].argmin(axis=1)]
    # A swinging foot may be the lower one for a moment, so each round favours points that move with the rest.
    for share, slip in ((6.0, 4 * _SLIP), (3.0, 2 * _SLIP), (1.0, _SLIP)):
        usual = gaussian_filter1d(ground, share * width, axis=0)
        say = low / (1 + np.sum((velocities - usual[:, None]) ** 2, axis=2) / slip**2) ** 3
        ground = np.sum(say[..., None] * velocities, axis=1) / say.sum(axis=1)[:, None]
    travel = -cumulative_trapezoid(gaussian_filter1d(ground, width, axis=0), time, axis=0, initial=0)
    travel[:, 2] = -smooth(lowest, 0.7)
    moved = poses.copy()
    moved[:, axes] += travel[:, axes]
    return moved
