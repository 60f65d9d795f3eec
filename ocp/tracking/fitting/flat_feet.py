"""When each foot rests flat on the ground, and the ground's slope, from the recorded points alone."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ocp.arrays import Bools, Floats
from ocp.body.links import SIDES
from ocp.identification.landmarks import USUAL_HEIGHT, upright
from ocp.identification.rigid import mean_of_seen
from ocp.motion.spells import lasting
from ocp.tracking.floor import FloorPlane
from ocp.tracking.observing.observations import Observations, bridged

_STILL = 0.12  # m/s between the points of a foot that does not turn
_STEEPEST = np.radians(20)  # anything steeper is stairs, whose treads are level
_HEEL_RAISED = 0.045  # m above the usual, for heel and ankle alike


@dataclass(frozen=True, eq=False)
class FlatFeet:
    """`frames` (T, 2) are the right and the left foot's. `on_toes` names the sides whose heel stays up."""

    frames: Bools
    floor: FloorPlane
    on_toes: tuple[str, ...]


def flat_feet(seen: Observations) -> FlatFeet:
    """That fixes the ankle's zero wherever the markers sit on the shoe."""
    ends = ("foot", "toes") if seen.has_feet else ("shank",)
    feet = [seen.on(*(link + suffix for link in ends)) for suffix in SIDES.values()]
    smooth = [
        gaussian_filter1d(
            bridged(seen.positions[:, foot].reshape(len(seen.time), -1)),
            0.02 * seen.fps,
            axis=0,
            mode="nearest",
        ).reshape(len(seen.time), -1, 3)
        for foot in feet
    ]
    middles = np.stack([points.mean(axis=1) for points in smooth], axis=1)
    lift = middles[..., 2] - np.median(middles[..., 2], axis=0)
    frames = np.zeros((len(seen.time), 2), dtype=bool)
    for column, (foot, points) in enumerate(zip(feet, smooth, strict=True)):
        velocity = np.gradient(points, seen.time, axis=0)
        turning = np.linalg.norm(np.ptp(velocity, axis=1), axis=1)
        unrest = turning + 0.3 * np.abs(velocity[..., 2].mean(axis=1))
        if points.shape[1] < 2:
            unrest = unrest + 0.3 * np.linalg.norm(velocity[:, 0], axis=1) * (np.ptp(middles[:, 0, :2]) > 2)
        grounded = seen.seen[:, foot].any(axis=1) & (middles[:, column, 2] < middles[:, 1 - column, 2] + 0.1)
        grounded &= (lift[:, column] < lift[:, 1 - column] + 0.1) & (unrest < _STILL * (1 + seen.keypoints))
        if grounded.any():
            grounded &= unrest <= max(np.quantile(unrest[grounded], 0.6), 0.02)
        frames[:, column] = lasting(grounded, 0.03 * seen.fps)
    floor = _slope(middles, frames, seen)
    on_toes = []
    for column, side in enumerate(SIDES):
        if frames[:, column].any():
            frames[:, column] &= _heel_down(seen, side, frames[:, column], feet[column], floor)
            on_toes += [side] * (not frames[:, column].any())
    return FlatFeet(frames, floor, tuple(on_toes))


def _slope(middles: Floats, frames: Bools, seen: Observations) -> FloorPlane:
    """The plane through the footfalls, if there is one. Each foot's markers have their own height."""
    places = [middles[frames[:, foot], foot] for foot in (0, 1) if frames[:, foot].any()]
    if not places:
        return FloorPlane()
    offsets = np.concatenate([place - place.mean(axis=0) for place in places])
    spread = offsets[:, :2].T @ offsets[:, :2] / len(offsets)
    variances, axes = np.linalg.eigh(spread)
    # Only along directions in which the footfalls are well apart.
    known = axes[:, variances > 0.07**2 * np.array([9, 1])]
    gradient = known @ np.linalg.lstsq(offsets[:, :2] @ known, offsets[:, 2], rcond=None)[0]
    rise = offsets[:, :2] @ gradient
    floor = FloorPlane(0.0, (float(gradient[0]), float(gradient[1])))
    misses = np.quantile(np.abs(offsets[:, 2] - rise), 0.9)
    if (
        np.ptp(rise) < 0.02 * (1 + seen.keypoints)
        or misses > min(0.02, 0.2 * np.ptp(rise))
        or floor.slope > _STEEPEST
    ):
        return FloorPlane()
    return floor if floor.slope < np.radians(7) or _feet_follow(seen, frames, floor) else FloorPlane()


def _feet_follow(seen: Observations, frames: Bools, floor: FloorPlane) -> bool:
    """Whether the soles lie along this slope, as on a ramp, and not level, as on steps."""
    along = np.concatenate(
        [
            (_middle(seen, side, "toe", "ball_inner", "ball_outer", "big_toe") - _middle(seen, side, "heel"))[
                foot
            ]
            for side, foot in zip(SIDES, frames.T, strict=True)
        ]
    )
    return not mean_of_seen(np.abs(along @ floor.normal) - np.abs(along[:, 2]), 0) > 0


def _middle(seen: Observations, side: str, *kinds: str) -> Floats:
    chosen = [item.kind in kinds and item.link.endswith(SIDES[side]) for item in seen.landmarks]
    return mean_of_seen(seen.positions[:, chosen], 1)


def _heel_down(seen: Observations, side: str, resting: Bools, foot: Bools, floor: FloorPlane) -> Bools:
    """False where the foot rests on its toes: heel and ankle are both well above their usual place."""
    heights = floor.above(seen.positions)
    usual = np.array([upright()[item.label.landmark][2] if item.label else np.nan for item in seen.landmarks])
    own = np.array([item.link.endswith(SIDES[side]) for item in seen.landmarks])
    rear = own & [item.kind in ("heel", "ankle", "ankle_inner", "ankle_centre") for item in seen.landmarks]
    excess = heights - usual * seen.stature / USUAL_HEIGHT
    raised = np.fmin.reduce(excess[:, rear], axis=1, initial=np.nan) - mean_of_seen(
        excess[:, foot & ~rear], 1
    )
    down = ~(raised > _HEEL_RAISED * seen.stature / USUAL_HEIGHT)
    # Of the rests, those with the heel lowest: a pause on tiptoe is as still as any.
    pitch = np.ptp(heights[:, foot], axis=1) if not rear.any() else raised
    if np.isfinite(pitch[resting & down]).any():
        down &= ~(pitch > np.nanquantile(pitch[resting & down], 0.25) + 0.015)
    return np.asarray(down)
