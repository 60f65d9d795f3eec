"""Orientation of the hands, with the forearm's twist in the elbow joint as in the body."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.retarget.source import Performer, fade, mean_direction
from ocp.motion.rotations import (
    degrees_between,
    frame_from_z,
    length,
    perpendicular,
    swing,
    unit,
    unrotate,
)

_USUAL_LENGTH = 0.7  # of the forearm
_SHORTEST = 0.02  # metres; a shorter bone only marks an end


def place_hand(
    performer: Performer, side: str, forearm: Floats, hinge: Floats
) -> tuple[Floats, Floats, float]:
    """World frames of the twisted forearm and of the hand, and the hand's length.

    `forearm` is our frame before the twist, and `hinge` the elbow's axis in the source's upper arm.
    """
    tree, wrist = performer.tree, performer.joints[f"{side}_wrist"]
    # Some rigs twist in a joint called the wrist and bend in a further one, called the hand.
    palm = wrist
    while further := [
        child
        for child in tree.children[palm]
        if (tree.labels[child].part == "arm2" or tree.depth[child] == tree.depth[palm])
        and tree.labels[child].part != "thumb"
        and tree.reach(child) > _SHORTEST
    ]:
        palm = max(further, key=tree.reach)
    frames = performer.motion.world_rotations[:, palm]
    bones = [
        performer.motion.skeleton.offsets[child]
        for child in tree.children[palm]
        if tree.labels[child].part != "thumb"
    ]
    bone = np.mean(bones, axis=0) if bones else tree.tip(palm)
    up = -unit(bone) if length(bone) > _SHORTEST / 4 else mean_direction(frames, forearm[..., 2])

    # Carried back over the wrist's bend, the forearm's own y axis is where the hand's is without twist.
    straight_up = unrotate(frames, forearm[..., 2])
    untwisted = unit(swing(unrotate(frames, forearm[..., 1]), straight_up, up).mean(axis=0))
    thumbward = _thumbward(performer, wrist, frames)
    if thumbward is not None and length(np.cross(up, thumbward)) > 0.2:
        left: Floats = np.cross(up, thumbward)
        # No forearm stays twisted that far: the two wrist markers were swapped for the whole take.
        if degrees_between(left, untwisted) > 130:
            left = -left
    else:
        # In both a T-pose with the palms down and a pose with hanging arms, the forearm is untwisted.
        rest = performer.rest(f"{side}_elbow") - performer.rest(f"{side}_wrist")
        trust = fade(degrees_between(rest, up), 35, 50) * fade(degrees_between(hinge, untwisted), 110, 140)
        left = trust * perpendicular(hinge, up) + (1 - trust) * untwisted
    hand = frames @ frame_from_z(up, left)
    twisted = frame_from_z(forearm[..., 2], swing(hand[..., 1], hand[..., 2], forearm[..., 2]))
    reach = tree.reach(wrist)
    if reach < _SHORTEST:
        reach = _USUAL_LENGTH * performer.bone_length(f"{side}_elbow", f"{side}_wrist")
    return twisted, hand, reach


def _thumbward(performer: Performer, wrist: int, frames: Floats) -> Floats | None:
    """A direction towards the thumb's edge of the hand in the palm's frame, if the fingers show one."""
    tree, positions = performer.tree, performer.motion.positions
    fingers = {
        part: [joint for joint in tree.descendants(wrist) if tree.labels[joint].part == part]
        for part in ("index", "little", "thumb")
    }
    if fingers["index"] and fingers["little"]:
        across = positions[:, fingers["index"][0]] - positions[:, fingers["little"][0]]
        if length(across).min() > _SHORTEST / 4:
            return mean_direction(frames, across)
    if fingers["thumb"]:
        end = fingers["thumb"][-1]
        return unit(tree.rest[end] + tree.tip(end) - tree.rest[wrist], np.zeros(3))
    return None
