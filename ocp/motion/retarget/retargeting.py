"""Puts any humanoid's motion on the prediction skeleton."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion.calibration import converted
from ocp.motion.humanoid.joints import JOINTS, PARENTS, check_name_map
from ocp.motion.humanoid.limbs import LIMBS, SIDES, joint_names
from ocp.motion.motion import Motion
from ocp.motion.retarget.feet import place_foot
from ocp.motion.retarget.hands import place_hand
from ocp.motion.retarget.limbs import aim_limb, hinge_axis
from ocp.motion.retarget.posture import TrunkFrames, find_posture
from ocp.motion.retarget.source import Performer
from ocp.motion.retarget.trunk import NECK_OVER_SHOULDERS, place_trunk
from ocp.motion.rotations import Y, Z, degrees_between, dot, length, rotate, to_local
from ocp.motion.skeleton import Skeleton

_USUAL_NECK, _USUAL_HEAD = 0.165, 0.306  # of the height of the shoulders over the hips


def retarget(motion: Motion, name_map: Mapping[str, str] | None = None) -> Motion:
    """A humanoid's motion on the 21 joints of the prediction skeleton, with the person's own bone lengths.

    With all rotations the identity, the result stands upright facing +x, with flat feet and with the arms
    hanging, palms to the thighs. A raw motion is converted first; frames, times and `source` are otherwise
    kept. A motion that is already on such a skeleton is returned as it is.

    Args:
        motion: a `Motion` of any humanoid skeleton.
        name_map: from our names of joints to the motion's. It needs only those that are found wrongly.
    """
    if not isinstance(motion, Motion):
        raise InputError(f"Only a skeleton's motion can be retargeted, not {type(motion).__name__}.")
    motion, name_map = converted(motion), check_name_map(name_map)
    if _is_ours(motion) and all(ours == theirs for ours, theirs in name_map.items()):
        return motion
    performer = Performer(motion, name_map)
    _check(performer)
    posture = find_posture(performer)
    world, offsets = place_trunk(performer, posture)
    world |= {"pelvis": posture.pelvis, "neck": posture.neck, "head": posture.head}
    offsets["pelvis"] = np.zeros(3)
    offsets["head"], crown = _head_bones(performer, posture)
    tips = {"head": crown}
    root = performer.middle("hip")

    def position(joint: str) -> Floats:
        parent = JOINTS[PARENTS[JOINTS.index(joint)]]
        return root if joint == "pelvis" else position(parent) + rotate(world[parent], offsets[joint])

    for side, sign in zip(SIDES, (-1, 1), strict=True):
        offsets[f"{side}_hip"] = sign * performer.bone_length("right_hip", "left_hip") / 2 * Y
    for side, kind in LIMBS:
        start, middle, end = joint_names((side, kind))
        offsets[middle] = -performer.bone_length(start, middle) * Z
        offsets[end] = -performer.bone_length(middle, end) * Z
        hinge = hinge_axis(performer, (side, kind), posture.pelvis if kind == "leg" else posture.chest)
        world[start], world[middle] = aim_limb(performer, (side, kind), position(start), hinge)
        if kind == "leg":
            foot, toes = place_foot(performer, side, world[middle]), f"{side}_toes"
            world[end], world[toes] = foot.frames, foot.toe_frames
            offsets[toes], tips[toes] = foot.ball, foot.tip
        else:
            world[middle], world[end], hand = place_hand(performer, side, world[middle], hinge)
            tips[end] = -hand * Z

    skeleton = Skeleton(JOINTS, PARENTS, np.array([offsets[joint] for joint in JOINTS]), tips)
    rotations = to_local(np.stack([world[joint] for joint in JOINTS], axis=1), PARENTS)
    return replace(motion, skeleton=skeleton, root_positions=root, rotations=rotations, translations=None)


def _is_ours(motion: Motion) -> bool:
    """Whether it has our joints in our rest pose. Calibrating again could only blur its frames."""
    skeleton = motion.skeleton
    if skeleton.names != JOINTS or tuple(skeleton.parents) != PARENTS or motion.translations is not None:
        return False
    directions = dict.fromkeys(("spine", "chest", "neck", "head"), Z)
    for side, sign in zip(SIDES, (-1, 1), strict=True):
        directions |= {f"{side}_{joint}": sign * Y for joint in ("hip", "shoulder")}
        directions |= {f"{side}_{joint}": -Z for joint in ("knee", "ankle", "elbow", "wrist")}
    offsets = dict(zip(JOINTS, skeleton.offsets, strict=True))
    ends = ("head", *(f"{side}_{joint}" for side in SIDES for joint in ("toes", "wrist")))
    return all(end in skeleton.tips for end in ends) and all(
        degrees_between(offsets[joint], direction) < 0.01 for joint, direction in directions.items()
    )


def _check(performer: Performer) -> None:
    motion = performer.motion
    if not len(motion.root_positions):
        raise InputError("The motion has no frames to retarget.")
    broken = ~np.isfinite(motion.positions).all(axis=(1, 2)) | ~np.isfinite(motion.rotations).all((1, 2, 3))
    if broken.any():
        raise InputError(f"Frame {np.argmax(broken)} of the motion holds a value that is not a number.")
    leg = performer.bone_length("right_hip", "right_knee") + performer.bone_length(
        "right_knee", "right_ankle"
    )
    if not 0.05 < leg < 5:
        raise InputError(f"Retargeting needs metres, but the legs are {leg:.3g} long. Give the file's unit.")


def _head_bones(performer: Performer, posture: TrunkFrames) -> tuple[Floats, Floats]:
    """Our neck bone and head tip, which reach as high over the shoulders as the source's do."""
    neck, head = _USUAL_NECK * posture.trunk_length, _USUAL_HEAD * posture.trunk_length
    if "head" in performer.joints:
        rise = performer.position("head") - posture.girdle
        base = float(np.median(length(rise) * np.sign(dot(rise, posture.chest[..., 2]))))
        neck = max(base - NECK_OVER_SHOULDERS * posture.trunk_length, neck / 3)
        reach = performer.tree.reach(performer.joints["head"])
        head = min(reach, 1.5 * head) if reach > head / 3 else head
    return neck * Z, head * Z
