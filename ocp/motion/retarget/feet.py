"""Orientation of the feet and toes, levelled on the frames in which a foot stands flat."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.motion.retarget.source import Performer, fade, mean_direction
from ocp.motion.rotations import (
    X,
    Z,
    degrees_between,
    frame_from_z,
    inverse,
    length,
    nearest_rotation,
    perpendicular,
    rotate,
    unit,
    unrotate,
)

_USUAL_BALL = np.array([0.32, 0.0, -0.157])  # from the ankle, in shank lengths
_USUAL_TOES = 0.47  # of the way from the ankle forward to the ball
_SHORTEST = 0.01  # metres; a shorter bone only marks an end
_PRIOR_SECONDS = 0.02


@dataclass(frozen=True, eq=False)
class Foot:
    """World frames (T, 3, 3), the toe joint in the foot's frame, and the toes' tip in theirs."""

    frames: Floats
    toe_frames: Floats
    ball: Floats
    tip: Floats


def place_foot(performer: Performer, side: str, shank: Floats) -> Foot:
    """`shank` is our world frame of the shank."""
    tree, ankle, toes = performer.tree, f"{side}_ankle", f"{side}_toes"
    frames = performer.frame(ankle)
    if toes in performer.joints:
        bone = unrotate(frames, performer.position(toes) - performer.position(ankle)).mean(axis=0)
    else:
        end = tree.farthest(performer.joints[ankle])
        bone = tree.rest[end] + tree.tip(end) - performer.rest(ankle)
    shank_length = performer.bone_length(f"{side}_knee", ankle)
    rest = unit(performer.rest(f"{side}_knee") - performer.rest(ankle))
    if length(bone) < 0.25 * shank_length and degrees_between(bone, rest) > 165:
        bone = np.zeros(3)  # a stump down to the sole says nothing about where the toes are
    prior = _rough_up(rest, mean_direction(frames, shank[..., 2]), bone)
    flat = _flatness(performer, side, rotate(frames, prior))
    up = unit(performer.mean(unrotate(frames, Z), flat, prior, _PRIOR_SECONDS))
    if length(np.cross(up, bone)) > 3 * _SHORTEST:
        own = frame_from_z(up, np.cross(up, bone))
        ball = unrotate(own, bone) * [1, 0, 1]
    else:
        own = frame_from_z(up, mean_direction(frames, shank[..., 1]))
        ball = _USUAL_BALL * shank_length
    foot = frames @ own
    if toes not in performer.joints:
        return Foot(foot, foot, ball, _USUAL_TOES * ball[0] * X)

    relative = inverse(performer.frame(toes)) @ foot
    # Toes are straight in the rest pose, unless they never come near it.
    usual = nearest_rotation(relative.mean(axis=0))
    straight = own if degrees_between(usual.T, own.T).max() < 85 else usual
    level = nearest_rotation(performer.mean(relative, flat, straight, _PRIOR_SECONDS))
    reach = tree.reach(performer.joints[toes])
    tip = (reach if reach > _SHORTEST else _USUAL_TOES * ball[0]) * X
    return Foot(foot, performer.frame(toes) @ level, ball, tip)


def _rough_up(rest: Floats, usual: Floats, bone: Floats) -> Floats:
    """Up in the source's foot frame, from the shank's direction at `rest` and its `usual` one in the clip."""
    stands = length(bone) < _SHORTEST or 70 < degrees_between(rest, bone) < 150
    if stands and degrees_between(rest, usual) < 85:
        return rest
    if length(bone) < _SHORTEST:
        return usual
    # The rest pose does not stand on its feet, so the bone is given the slope that it usually has.
    ball = unit(_USUAL_BALL)
    return ball[0] * perpendicular(usual, unit(bone)) + ball[2] * unit(bone)


def _flatness(performer: Performer, side: str, rough_up: Floats) -> Floats:
    """1 where the foot is low, roughly level and does not turn. It may slide, as on a treadmill."""
    ankle = performer.position(f"{side}_ankle")
    lowest = min(np.percentile(performer.position(f"{each}_ankle")[:, 2], 5) for each in ("right", "left"))
    weights = fade(ankle[:, 2] - lowest, 0.02, 0.05) * fade(degrees_between(rough_up, Z), 25, 40)
    # Rates are taken over a fixed time, since at a high frame rate neighbours differ mostly by noise.
    frames, step = np.arange(len(ankle)), max(1, round(0.025 * performer.motion.fps))
    before, after = np.maximum(frames - step, 0), np.minimum(frames + step, len(ankle) - 1)
    seconds = np.maximum(after - before, 1) / performer.motion.fps
    turning = degrees_between(rough_up[before], rough_up[after]) / seconds
    rising = np.abs(ankle[after, 2] - ankle[before, 2]) / seconds
    return weights * fade(turning, 30, 120) * fade(rising, 0.1, 0.4)
