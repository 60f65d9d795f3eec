"""How likely each contact point is to be carrying weight, from the motion alone."""

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.body.body import FOOT_POINTS
from ocp.motion.spells import lasting, spells
from ocp.tracking.floor import FloorPlane
from ocp.trajectory.trajectory import Trajectory

OUT_OF_REACH = 2.5  # remoteness beyond which a point carries nothing
# A point this high, or this fast, is as likely off the ground as on it.
_HEIGHT, _SPEED = 0.025, 0.5  # m, m/s
_TREADMILL = 0.3  # m/s


def belt_velocity(t: Trajectory, floor: FloorPlane) -> Floats:
    """The usual velocity of the lowest foot point: zero, except on a treadmill."""
    points = t.contact_positions[:, : len(FOOT_POINTS)]
    heights = floor.above(points)
    velocities = np.gradient(points, t.time, axis=0)[np.arange(len(t.time)), heights.argmin(axis=1)]
    # In running, both feet are in the air for much of the time.
    down = heights.min(axis=1) <= np.quantile(heights.min(axis=1), 0.25) + 0.015
    velocity = np.median(velocities[down], axis=0)
    velocity -= (velocity @ floor.normal) * floor.normal
    return np.asarray(
        velocity * (np.linalg.norm(velocity) > _TREADMILL + 0.1 * np.linalg.norm(np.mean(t.v[:, :2], axis=0)))
    )


def remoteness(t: Trajectory, floor: FloorPlane) -> Floats:
    """(T, C) for the foot points and the seat: 0 is firmly in contact, and 1 doubtful."""
    points, feet = t.contact_positions, slice(len(FOOT_POINTS))
    speed = np.linalg.norm(np.gradient(points, t.time, axis=0) - belt_velocity(t, floor), axis=2)
    height = floor.above(points[:, feet])
    # Where one foot is plainly planted a little off the floor, the error is the recording's, not a hover.
    lowest = height.min(axis=1, keepdims=True)
    planted = np.where(height < lowest + 0.02, speed[:, feet], np.inf).min(axis=1, keepdims=True) < _SPEED / 2
    height = np.maximum(height - np.clip(lowest, -0.1, 0.03) * planted, 0)
    for foot in (slice(0, 6), slice(6, 12)):
        # A foot that stays still and about level above the floor is probably on a step, a box or a ramp.
        still = (speed[:, foot].max(axis=1) < 0.12) & (np.ptp(floor.above(points[:, foot]), axis=1) < 0.085)
        raised = _above_rest(points[:, foot, 2], lasting(still, 0.12 * t.fps), t.fps)
        height[:, foot] = np.minimum(height[:, foot], raised + 0.6 * _HEIGHT)
    seat = slice(len(FOOT_POINTS), None)
    above_seat = _above_rest(points[:, seat, 2], _sitting(t, speed[:, seat].max(axis=1), floor), t.fps)
    return np.asarray(np.hypot(np.hstack([height, above_seat]) / _HEIGHT, speed / _SPEED))


def of_feet(remote: Floats) -> Floats:
    """(T, 2): the remoteness of the right and the left foot's nearest point."""
    return np.asarray(remote[:, : len(FOOT_POINTS)].reshape(len(remote), 2, -1).min(axis=2))


def shares(remote: Floats) -> Floats:
    """(T, 2): roughly how the feet share the load. Both are zero in flight."""
    nearness = np.exp(-(np.minimum(of_feet(remote), 10) ** 2))
    return np.asarray(nearness / (nearness.sum(axis=1, keepdims=True) + np.exp(-(OUT_OF_REACH**2) / 2)))


def _above_rest(heights: Floats, resting: Bools, fps: float) -> Floats:
    """Heights (T, P) over the level at which the points rest, from shortly before each rest until after."""
    result, reach = np.full(heights.shape, np.inf), round(0.6 * fps)
    for spell in spells(resting):
        around = slice(max(spell.start - reach, 0), spell.stop + reach)
        result[around] = np.minimum(
            result[around], np.abs(heights[around] - np.median(heights[spell], axis=0))
        )
    return result


def _sitting(t: Trajectory, speed: Floats, floor: FloorPlane) -> Bools:
    """The pelvis is low and at rest for a while, further behind the heels than a squat could balance."""
    heading = t.angle("pelvis_rotation")
    heels = t.contact_positions[:, [name.startswith("heel") for name in t.contact_names]].mean(axis=1)
    behind = ((heels - t.q[:, :3])[:, :2] * np.column_stack([np.cos(heading), np.sin(heading)])).sum(axis=1)
    low = floor.above(t.q[:, :3]) < 0.8 * t.body.leg_length
    return lasting(low & (behind > 0.2) & (speed < 0.12), 0.3 * t.fps)
