"""Aims the two bones of a limb, and turns them so that the knee or elbow hinges about y."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.humanoid.limbs import Limb, joint_names
from ocp.motion.retarget.source import Performer, fade
from ocp.motion.rotations import (
    angle_about,
    degrees_between,
    dot,
    frame_from_z,
    perpendicular,
    rotate,
    swing,
    turn,
    unit,
    unrotate,
)

_FLEXION = {"leg": 1.0, "arm": -1.0}  # a knee bends about +y and an elbow about -y
_STRAIGHT, _BENT = 12.0, 35.0  # degrees between which the plane of the bend takes over
_PRIOR_SECONDS = 0.002


def hinge_axis(performer: Performer, limb: Limb, trunk: Floats) -> Floats:
    """Our y axis in the source's frame of the upper bone. `trunk` is our pelvis or chest frame."""
    start, middle, end = joint_names(limb)
    frames = _upper_frames(performer, limb)
    upper = unit(performer.position(middle) - performer.position(start))
    lower = unit(performer.position(end) - performer.position(middle))
    # A limb that never bends is taken to be untwisted on average. That means little when it is overhead.
    untwisted = unrotate(frames, swing(trunk[..., 1], -trunk[..., 2], upper))
    prior = unit((1.001 - dot(upper, trunk[..., 2])) @ untwisted)
    normals = unrotate(frames, _FLEXION[limb[1]] * unit(np.cross(upper, lower)))
    bend = degrees_between(upper, lower)
    weights = fade(bend, 90, _STRAIGHT) * fade(bend, 150, 175)
    overextended = fade(bend, 30, 45) * fade(degrees_between(normals, prior), 150, 110)
    weights = weights * (1 - overextended)
    return unit(performer.mean(normals, weights, prior, _PRIOR_SECONDS))


def aim_limb(performer: Performer, limb: Limb, origin: Floats, hinge: Floats) -> tuple[Floats, Floats]:
    """World frames of the upper and the lower bone of a limb that starts at `origin`."""
    start, middle, end = joint_names(limb)
    upper = unit(performer.position(middle) - origin)
    lower = unit(performer.position(end) - origin - performer.bone_length(start, middle) * upper)
    carried = perpendicular(rotate(_upper_frames(performer, limb), hinge), upper)
    twist = angle_about(upper, carried, _FLEXION[limb[1]] * np.cross(upper, lower))
    bend = degrees_between(upper, lower)
    # A joint that bends backwards is overextended: following its plane would flip the limb.
    trust = fade(bend, _BENT, _STRAIGHT) * fade(bend, 165, 178) * fade(np.degrees(np.abs(twist)), 75, 165)
    axis = turn(carried, (trust * twist)[:, None] * upper)
    return frame_from_z(-upper, axis), frame_from_z(-lower, axis)


def _upper_frames(performer: Performer, limb: Limb) -> Floats:
    """The frame that the knee or elbow hangs on, which includes any twist bones above it."""
    middle = performer.joints[joint_names(limb)[1]]
    return performer.motion.world_rotations[:, performer.motion.skeleton.parents[middle]]
