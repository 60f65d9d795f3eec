"""Any skeleton's motion as an actor: a capsule for each bone, coloured by side, and a ball for the head."""

import numpy as np

from ocp.arrays import Floats, Ints
from ocp.errors import InputError
from ocp.motion import Motion
from ocp.motion.cutting import pick
from ocp.motion.humanoid.joints import find_joints
from ocp.motion.humanoid.tree import Tree
from ocp.motion.rotations import from_vectors
from ocp.report.drawing import colours
from ocp.report.drawing.stage import Actor, Solid, placements_of

_THINNEST_BONE, _THICKEST_BONE, _RADIUS_PER_LENGTH = 0.006, 0.034, 0.2
_MOST_STRETCH = 0.1  # metres; what stretches more is no bone


def skeleton_actor(motion: Motion, frames: Ints) -> Actor:
    motion, skeleton = pick(motion, frames), motion.skeleton
    offsets = skeleton.offsets[None] if motion.translations is None else motion.translations
    tree = Tree(skeleton)
    try:
        joints = find_joints(skeleton)
    except InputError:
        joints = {}
    carriers = tree.path(joints["pelvis"])[:-1] if joints else []
    sides = [joint_label.side for joint_label in tree.labels]
    for side in colours.SIDE if joints else ():
        for top in (joints[f"{side}_hip"], joints[f"{side}_shoulder"]):
            for joint in (top, *tree.descendants(top)):
                sides[joint] = side

    head = joints.get("head")
    solids: list[Solid] = []
    # The joint that each solid hangs on, and its turn in that joint's frame.
    parts: list[tuple[int, Floats]] = []
    for joint, name in enumerate(skeleton.names):
        if joint in carriers or (head is not None and head in tree.path(joint)):
            continue
        bones = [offsets[:, child] for child in tree.children[joint]]
        bones += [skeleton.tips[name][None]] if name in skeleton.tips else []
        bones = [bone for bone in bones if np.ptp(np.linalg.norm(bone, axis=1)) < _MOST_STRETCH]
        for bone in bones or [np.zeros((1, 3))]:
            solids.append(_bone(bone[0], colours.SIDE.get(sides[joint], colours.TRUNK), len(parts)))
            parts.append((joint, _swings(bone)))
    if head is not None:
        solids.append(_skull(tree, motion, joints, len(parts)))
        parts.append((head, np.eye(3)))
    rotations = np.stack([motion.world_rotations[:, joint] @ swing for joint, swing in parts], axis=1)
    return Actor(solids, placements_of(motion.positions[:, [joint for joint, _ in parts]], rotations))


def _bone(end: Floats, colour: str, part: int) -> Solid:
    radius = np.clip(_RADIUS_PER_LENGTH * np.linalg.norm(end), _THINNEST_BONE, _THICKEST_BONE)
    return Solid(np.zeros(3), end, float(radius), colour, part)


def _swings(bone: Floats) -> Floats:
    """The least turns (T, 3, 3) from the first of these vectors to each, for a bone whose end slides."""
    axes = np.cross(bone[0], bone)
    sines = np.linalg.norm(axes, axis=1, keepdims=True)
    angles = np.arctan2(sines, bone @ bone[:1].T)
    return from_vectors(angles * axes / np.maximum(sines, 1e-12))


def _skull(tree: Tree, motion: Motion, joints: dict[str, int], part: int) -> Solid:
    """A ball on the head joint, which continues the line from the chest."""
    head, thigh = joints["head"], tree.depth[joints["right_knee"]] - tree.depth[joints["right_hip"]]
    rise = motion.positions[:, head] - motion.positions[:, joints["chest"]]
    along = np.einsum("tij,ti->j", motion.world_rotations[:, head], rise)
    centre = 0.15 * thigh * along / (np.linalg.norm(along) or 1.0)
    return Solid(centre, centre, 0.22 * thigh, colours.TRUNK, part)
