"""Turns a recording into a scene: a skeleton's bones or the markers, and the forces on the plates."""

import re
from dataclasses import replace

import numpy as np
from scipy.spatial.transform import Rotation

from ocp.arrays import Floats, Ints
from ocp.errors import InputError
from ocp.motion import ForcePlate, Markers, Motion
from ocp.motion.humanoid import find_joints
from ocp.motion.humanoid_names import label
from ocp.motion.humanoid_tree import Tree
from ocp.report import colours
from ocp.report.scene import Actor, Arrow, Scene, Solid

_METRES_PER_KILONEWTON, _SMALLEST_FORCE = 1.0, 15.0
_MARKER_RADIUS = 0.02
_THINNEST_BONE, _THICKEST_BONE, _RADIUS_PER_LENGTH = 0.006, 0.034, 0.2
_MOST_STRETCH = 0.1  # metres; what stretches more is no bone
_UNSIDED_MARKER = "#7d8796"


def stage_recording(recording: Motion | Markers, frames: Ints) -> Scene:
    """The scene at the given frames, in which something must be seen."""
    time = recording.time[frames]
    if isinstance(recording, Motion):
        actor, arrows = skeleton_actor(recording, frames), []
    else:
        actor, arrows = _markers(recording, frames), [_arrow(plate, time) for plate in recording.plates]
    used = {solid.colour for solid in actor.solids}
    legend = [(colour, side.capitalize()) for side, colour in colours.SIDE.items() if colour in used]
    if arrows:
        legend.append((colours.FORCE, f"Force plate ({_METRES_PER_KILONEWTON:g} m is 1000 N)"))
    return Scene(time, [actor], steady_path(actor, time), azimuth(actor), arrows=arrows, legend=legend)


def _placements(positions: Floats, rotations: Floats) -> Floats:
    placements = np.zeros((*positions.shape[:2], 4, 4))
    placements[..., :3, :3], placements[..., :3, 3], placements[..., 3, 3] = rotations, positions, 1
    return placements


def _markers(markers: Markers, frames: Ints) -> Actor:
    centre = np.zeros(3)
    solids = [
        Solid(centre, centre, _MARKER_RADIUS, colours.SIDE.get(side, _UNSIDED_MARKER), part)
        for part, side in enumerate(_marker_sides(markers.names))
    ]
    return Actor(solids, _placements(markers.positions[frames], np.eye(3)))


def _marker_sides(names: tuple[str, ...]) -> list[str]:
    """A leading L or R tells the side only if the twin marker exists: LASI and RASI, but not RBAK."""
    bare = [name.rpartition(":")[2].strip().upper() for name in names]
    known = set(bare)
    twins = {
        name: {"L": "left", "R": "right"}[name[0]]
        for name in bare
        if re.match("[LR]", name) and {"L" + name[1:], "R" + name[1:]} <= known
    }
    return [twins.get(short) or label(name).side for short, name in zip(bare, names, strict=True)]


def skeleton_actor(motion: Motion, frames: Ints) -> Actor:
    skeleton = motion.skeleton
    slides = None if motion.translations is None else motion.translations[frames]
    motion = replace(
        motion,
        root_positions=motion.root_positions[frames],
        rotations=motion.rotations[frames],
        translations=slides,
    )
    offsets = skeleton.offsets[None] if slides is None else slides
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
    parts: list[
        tuple[int, Floats]
    ] = []  # the joint that each solid hangs on, and its turn in that joint's frame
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
    return Actor(solids, _placements(motion.positions[:, [joint for joint, _ in parts]], rotations))


def _bone(end: Floats, colour: str, part: int) -> Solid:
    radius = np.clip(_RADIUS_PER_LENGTH * np.linalg.norm(end), _THINNEST_BONE, _THICKEST_BONE)
    return Solid(np.zeros(3), end, float(radius), colour, part)


def _swings(bone: Floats) -> Floats:
    """The least turns (T, 3, 3) from the first of these vectors to each, for a bone whose end slides."""
    axes = np.cross(bone[0], bone)
    sines = np.linalg.norm(axes, axis=1, keepdims=True)
    angles = np.arctan2(sines, bone @ bone[:1].T)
    return Rotation.from_rotvec(angles * axes / np.maximum(sines, 1e-12)).as_matrix()


def _skull(tree: Tree, motion: Motion, joints: dict[str, int], part: int) -> Solid:
    """A ball on the head joint, which continues the line from the chest."""
    head, thigh = joints["head"], tree.depth[joints["right_knee"]] - tree.depth[joints["right_hip"]]
    rise = motion.positions[:, head] - motion.positions[:, joints["chest"]]
    along = np.einsum("tij,ti->j", motion.world_rotations[:, head], rise)
    centre = 0.15 * thigh * along / (np.linalg.norm(along) or 1.0)
    return Solid(centre, centre, 0.22 * thigh, colours.TRUNK, part)


def _arrow(plate: ForcePlate, time: Floats) -> Arrow:
    # The nearest sample, because a centre of pressure jumps as the foot lands.
    samples = np.interp(time, plate.time, np.arange(len(plate.time))).round().astype(int)
    force = plate.force[samples]
    shown = np.linalg.norm(force, axis=1, keepdims=True) > _SMALLEST_FORCE
    return Arrow(plate.point[samples], shown * force * _METRES_PER_KILONEWTON / 1000, colours.FORCE)


def steady_path(actor: Actor, time: Floats) -> Floats:
    """The middle of the person over the floor, averaged over a second so that a camera does not sway."""
    points = actor.placements[..., :2, 3]
    seen = np.isfinite(points).all(axis=-1).any(axis=-1)
    middle = np.nanmedian(points[seen], axis=1)
    path = np.stack([np.interp(time, time[seen], coordinate) for coordinate in middle.T], axis=1)
    reach = min(int(np.searchsorted(time, time[0] + 0.5)), len(time) - 1)
    padded = np.pad(path, ((reach, reach), (0, 0)), mode="reflect", reflect_type="odd")
    return np.lib.stride_tricks.sliding_window_view(padded, 2 * reach + 1, axis=0).mean(axis=-1)


def azimuth(actor: Actor) -> float:
    """From the person's right and ahead, as they mostly stand; without sides they are taken to face x."""
    points = actor.placements[..., :2, 3] @ [1, 1j]
    right, left = (
        np.ma.masked_invalid(points[:, [s.part for s in actor.solids if s.colour == colours.SIDE[side]]])
        for side in ("right", "left")
    )
    across = (left.mean(axis=1) - right.mean(axis=1)).compressed().sum() if left.size and right.size else 0
    return float(np.angle(across or 1j) - np.radians(90 + 50))
