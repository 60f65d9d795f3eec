"""How likely each contact point is to be carrying weight, from the motion alone."""

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.body.body import FOOT_POINTS
from ocp.motion.spells import lasting, spells
from ocp.trajectory.trajectory import Trajectory

# A point this high, or this fast, is as likely off the ground as on it.
_HEIGHT, _SPEED = 0.025, 0.5  # m, m/s
_TREADMILL = 0.3  # m/s


def belt_velocity(t: Trajectory) -> Floats:
    """The usual velocity of the lowest foot point: zero, except on a treadmill."""
    points = t.contact_positions[:, : len(FOOT_POINTS)]
    lowest = points[..., 2].argmin(axis=1)
    velocities = np.gradient(points, t.time, axis=0)[np.arange(len(t.time)), lowest]
    velocity = np.median(velocities, axis=0) * (1, 1, 0)
    return np.asarray(velocity * (np.linalg.norm(velocity) > _TREADMILL))


def remoteness(t: Trajectory, floor: float) -> Floats:
    """(T, C) for the foot points and the seat: 0 is firmly in contact, and 1 doubtful."""
    points, feet = t.contact_positions, slice(len(FOOT_POINTS))
    speed = np.linalg.norm(np.gradient(points, t.time, axis=0) - belt_velocity(t), axis=2)
    height = points[:, feet, 2] - floor
    # Where one foot is plainly planted a little off the floor, the error is the recording's, not a hover.
    lowest = height.min(axis=1, keepdims=True)
    planted = np.where(height < lowest + 0.02, speed[:, feet], np.inf).min(axis=1, keepdims=True) < _SPEED / 2
    height = np.maximum(height - np.clip(lowest, -0.1, 0.03) * planted, 0)
    for foot in (slice(0, 6), slice(6, 12)):
        # A level foot that stays still above the floor is probably on a step or a box.
        still = (speed[:, foot].max(axis=1) < 0.12) & (np.ptp(height[:, foot], axis=1) < 0.05)
        raised = _above_rest(points[:, foot, 2], lasting(still, 0.15 * t.fps), t.fps)
        height[:, foot] = np.minimum(height[:, foot], raised + 0.6 * _HEIGHT)
    seat = slice(len(FOOT_POINTS), None)
    above_seat = _above_rest(points[:, seat, 2], _sitting(t, speed[:, seat].max(axis=1), floor), t.fps)
    return np.asarray(np.hypot(np.hstack([height, above_seat]) / _HEIGHT, speed / _SPEED))


def _above_rest(heights: Floats, resting: Bools, fps: float) -> Floats:
    """Heights (T, P) over the level at which the points rest, from shortly before each rest until after."""
    result, reach = np.full(heights.shape, np.inf), round(0.6 * fps)
    for spell in spells(resting):
        around = slice(max(spell.start - reach, 0), spell.stop + reach)
        result[around] = np.minimum(
            result[around], np.abs(heights[around] - np.median(heights[spell], axis=0))
        )
    return result


def _sitting(t: Trajectory, speed: Floats, floor: float) -> Bools:
    """The pelvis is low and at rest for a while, further behind the heels than a squat could balance."""
    heading = t.angle("pelvis_rotation")
    heels = t.contact_positions[:, [name.startswith("heel") for name in t.contact_names]].mean(axis=1)
    behind = ((heels - t.q[:, :3])[:, :2] * np.column_stack([np.cos(heading), np.sin(heading)])).sum(axis=1)
    low = t.q[:, 2] - floor < 0.8 * t.body.leg_length
    return lasting(low & (behind > 0.2) & (speed < 0.12), 0.3 * t.fps)
