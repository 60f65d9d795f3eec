"""Orientations of the pelvis, chest, neck and head in our frames, whatever the source's rest pose."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.motion.retarget.source import Performer, fade, mean_direction
from ocp.motion.rotations import (
    Z,
    degrees_between,
    frame_from_y,
    frame_from_z,
    length,
    nearest_axis,
    rotate,
    swing,
    unit,
    unrotate,
)

_TRUNK_PRIOR_SECONDS = 0.05
_HEAD_PRIOR_SECONDS = 0.3  # people look about, so a glimpse says little about where level is
_GAZE_PRIOR_SECONDS = 5.0  # and less still about straight ahead


@dataclass(frozen=True, eq=False)
class TrunkFrames:
    """World frames (T, 3, 3). `girdle` (T, 3) is the point of the chest between relaxed shoulders, and
    `trunk_length` its height over the hips in upright standing."""

    pelvis: Floats
    chest: Floats
    neck: Floats
    head: Floats
    girdle: Floats
    trunk_length: float


def find_posture(performer: Performer) -> TrunkFrames:
    hips, shoulders = performer.middle("hip"), performer.middle("shoulder")
    trunk = shoulders - hips
    upright = fade(degrees_between(trunk, Z), 12, 30)
    upright = upright * fade(degrees_between(hips - performer.middle("knee"), Z), 20, 40)
    rest = _rest_frame(performer, trunk)

    def calibrated(joint: str, pair: str) -> Floats:
        # While the person is upright the spine is taken as neutral. Any lean stays in the pelvis.
        frames = performer.frame(joint)
        prior = nearest_axis(mean_direction(frames, trunk)) if rest is None else rest[:, 2]
        up = performer.mean(unrotate(frames, unit(trunk)), upright, prior, _TRUNK_PRIOR_SECONDS)
        return frames @ frame_from_y(_left(performer, frames, pair), up)

    pelvis = frame_from_y(performer.across("hip"), calibrated("pelvis", "hip")[..., 2])
    chest = calibrated("chest", "shoulder")

    carrier, origin = performer.frame("chest"), performer.position("chest")
    relaxed = np.ones(len(trunk))
    for side in ("right", "left"):
        arm = performer.position(f"{side}_shoulder") - performer.position(f"{side}_elbow")
        relaxed = relaxed * (0.02 + fade(degrees_between(arm, chest[..., 2]), 45, 100))
    seen = unrotate(carrier, shoulders - origin)
    girdle = origin + rotate(carrier, np.average(seen, axis=0, weights=relaxed))
    heights = length(girdle - hips)
    straight = np.asarray(heights.max()) if rest is None else length(_rest_trunk(performer))
    trunk_length = float(performer.mean(heights, upright, straight, _TRUNK_PRIOR_SECONDS))

    head = _head(performer, chest, upright, rest)
    return TrunkFrames(pelvis, chest, _neck(performer, chest, head, upright), head, girdle, trunk_length)


def _rest_trunk(performer: Performer) -> Floats:
    sides = [performer.rest(f"{side}_shoulder") - performer.rest(f"{side}_hip") for side in ("right", "left")]
    return np.mean(sides, axis=0)


def _rest_frame(performer: Performer, trunk: Floats) -> Floats | None:
    """Forward, left and up in the rest pose, or None if its trunk is folded or twisted."""
    up, left = _rest_trunk(performer), performer.rest_across("hip")
    is_straight = length(up) > 0.92 * np.median(length(trunk)) and abs(degrees_between(up, left) - 90) < 15
    if is_straight and degrees_between(left, performer.rest_across("shoulder")) < 15:
        return frame_from_y(left, up)
    return None


def _left(performer: Performer, frames: Floats, pair: str) -> Floats:
    """The line through a pair of joints. The skeleton tells it more steadily than a clip's mean does."""
    mean = mean_direction(frames, performer.across(pair))
    rest = unit(performer.rest_across(pair))
    built = rest if degrees_between(rest, nearest_axis(mean)) < 10 else nearest_axis(mean)
    return unit(mean + fade(degrees_between(mean, built), 15, 25) * (built - mean))


def _head(performer: Performer, chest: Floats, upright: Floats, rest: Floats | None) -> Floats:
    if "head" not in performer.joints:
        return chest
    frames = performer.frame("head")
    left, up = (mean_direction(frames, chest[..., axis]) for axis in (1, 2))
    if rest is not None and max(degrees_between(rest[:, 1], left), degrees_between(rest[:, 2], up)) < 75:
        left, up = rest[:, 1], rest[:, 2]
    level = performer.mean(unrotate(frames, Z), upright, nearest_axis(up), _HEAD_PRIOR_SECONDS)
    left = performer.mean(unrotate(frames, chest[..., 1]), upright, nearest_axis(left), _GAZE_PRIOR_SECONDS)
    return frames @ frame_from_z(level, left)


def _neck(performer: Performer, chest: Floats, head: Floats, upright: Floats) -> Floats:
    """It leans as the source's neck does from its usual slope, and turns with the head, as in the body."""
    if not {"neck", "head"} <= performer.joints.keys() or performer.bone_length("neck", "head") < 0.01:
        return head
    slope = unrotate(chest, unit(performer.position("head") - performer.position("neck")))
    usual = unit(performer.mean(slope, upright, Z, _TRUNK_PRIOR_SECONDS))
    up = rotate(chest, unit(swing(slope, usual, Z)))
    return frame_from_z(up, swing(head[..., 1], head[..., 2], up))
