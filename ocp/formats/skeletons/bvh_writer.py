"""Writes BVH as animation programs expect it: centimetres, y up, facing +z."""

import re
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import scipy

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.files.disk import AnyPath, writing_to
from ocp.formats.parsing.names import fitting_names, unique_names
from ocp.motion import Motion
from ocp.motion.calibration.axes import turn_to_z_up
from ocp.motion.euler import continuous_angles, principal_angles
from ocp.motion.source import is_raw

_AXES = turn_to_z_up("y", "bvh").T  # from ours to the file's
_CENTIMETRES = 100.0
# In order of preference. ZYX is common, and keeps flexion, the largest angle, off the middle axis.
_ORDERS = ("ZYX", "YZX", "XZY", "XYZ", "ZXY", "YXZ")
_CLEAR_OF_GIMBAL_LOCK = np.radians(70)
_DECIMALS = 6
_ROUNDING = 2e-6  # of the longest bone: what exporters that work in single precision leave
_UNSAFE_IN_NAMES = re.compile(r'[\s{}\x00-\x1f\ud800-\udfff]|^[,;"]|[,;"]$')


@dataclass(eq=False)
class _Joint:
    """In the file's units and axes. Only a joint with `positions` gets position channels."""

    name: str
    offset: Floats
    rotations: Floats
    positions: Floats | None = None
    tip: Floats = field(default_factory=lambda: np.zeros(3))
    children: list["_Joint"] = field(default_factory=list)


def write_bvh(motion: Motion, path: AnyPath) -> None:
    """Write `motion`; one that was read raw keeps its units and axes.

    BVH has no start time, and spaces and braces in joint names become underscores.
    """
    if not motion.rotations.size:
        raise InputError("The motion has no frames to write.")
    if not (np.isfinite(motion.rotations).all() and np.isfinite(motion.positions).all()):
        raise InputError("The motion has positions or rotations that are not finite; BVH cannot hold them.")

    joints = _depth_first(_tree(motion))
    rotations = np.stack([joint.rotations for joint, _ in joints], axis=1)
    order = _rotation_order(rotations)
    angles = np.degrees(continuous_angles(rotations, order))
    columns = []
    for index, (joint, _) in enumerate(joints):
        columns += [angles[:, index]] if joint.positions is None else [joint.positions, angles[:, index]]
    header = [*_hierarchy(joints, order), "MOTION", f"Frames: {len(angles)}"]
    with writing_to(path), Path(path).open("w", encoding="utf-8") as file:
        print(*header, f"Frame Time: {1 / motion.fps:.14f}", sep="\n", file=file)
        np.savetxt(file, np.hstack(columns).round(_DECIMALS) + 0.0, fmt=f"%.{_DECIMALS}f")


def _tree(motion: Motion) -> _Joint:
    axes, scale = (np.eye(3), 1.0) if is_raw(motion.source) else (_AXES, _CENTIMETRES)
    to_file, skeleton, frames = scale * axes.T, motion.skeleton, len(motion.rotations)
    places = skeleton.offsets if motion.translations is None else motion.translations
    places = np.broadcast_to(places, (frames, *skeleton.offsets.shape)) @ to_file
    places[:, 0] = motion.root_positions @ to_file
    rounding = _ROUNDING * np.linalg.norm(places[0, 1:], axis=1).max(initial=0)
    rotations = axes @ motion.rotations @ axes.T

    safe = fitting_names(skeleton.names, lambda name: _UNSAFE_IN_NAMES.sub("_", name[:500]) or "joint")
    # Helper joints come last, so that it is they who give way if a name is taken.
    names = unique_names([*safe, *(f"{name}_dummy" for name in safe), "world"], [])
    world = _Joint(names[-1], np.zeros(3), np.tile(np.eye(3), (frames, 1, 1)), np.zeros((frames, 3)))
    joints: list[_Joint] = []
    for index, parent in enumerate(skeleton.parents):
        place = places[:, index]
        joint = top = _Joint(names[index], place.mean(axis=0), rotations[:, index])
        joint.tip = skeleton.tips.get(skeleton.names[index], np.zeros(3)) @ to_file
        lengths, moves = np.linalg.norm(place, axis=1), np.ptp(place, axis=0).max() > rounding
        if parent < 0 or (moves and (np.ptp(lengths) > rounding or not lengths.all())):
            joint.positions = place
        elif moves:
            top = _swung(joint, place, skeleton.offsets[index] @ to_file, names[len(safe) + index])
        (world if parent < 0 else joints[parent]).children.append(top)
        joints.append(joint)
    # Most programs read one root only, so several hang from a fixed one.
    root = world if len(world.children) > 1 else joints[0]
    # Readers disagree on whether the root's offset adds to its position; with zero they all agree.
    root.offset = np.zeros(3)
    return root


def _swung(joint: _Joint, places: Floats, rest: Floats, name: str) -> _Joint:
    """A pivot that carries `joint` through `places`, which all lie at one distance from its parent.

    Position channels would do the same, but many programs refuse them or add them to the offset.
    """
    lengths = np.linalg.norm(places, axis=1, keepdims=True)
    ends = places / lengths
    start = rest / np.linalg.norm(rest) if rest.any() else ends[0]
    joint.offset = lengths.mean() * start
    quaternions = np.column_stack([np.cross(start, ends), 1 + ends @ start])
    across = np.cross(start, np.eye(3)[np.abs(start).argmin()])
    quaternions[np.linalg.norm(quaternions, axis=1) < 1e-7] = (*across, 0)  # half a turn
    swings = scipy.spatial.transform.Rotation.from_quat(quaternions).as_matrix()
    joint.rotations = swings.transpose(0, 2, 1) @ joint.rotations
    return _Joint(name, np.zeros(3), swings, children=[joint])


def _depth_first(root: _Joint) -> list[tuple[_Joint, int]]:
    """Each joint with its depth."""
    joints, waiting = [], [(root, 0)]
    while waiting:
        joint, depth = waiting.pop()
        joints.append((joint, depth))
        waiting += [(child, depth + 1) for child in reversed(joint.children)]
    return joints


def _rotation_order(rotations: Floats) -> str:
    """One order for all joints, because simple readers look at the root's channels only."""
    nearness_to_lock = {}
    for order in _ORDERS:
        nearness_to_lock[order] = np.abs(principal_angles(rotations, order)[..., 1]).max()
        if nearness_to_lock[order] <= _CLEAR_OF_GIMBAL_LOCK:
            break
    return min(nearness_to_lock, key=nearness_to_lock.__getitem__)


def _hierarchy(joints: list[tuple[_Joint, int]], order: str) -> list[str]:
    lines = ["HIERARCHY"]
    following = [depth for _, depth in joints[1:]] + [0]
    for (joint, depth), next_depth in zip(joints, following, strict=True):
        channels = [f"{axis}position" for axis in "XYZ" if joint.positions is not None]
        channels += [f"{axis}rotation" for axis in order]
        block = [f"{'JOINT' if depth else 'ROOT'} {joint.name}", "{", _offset_line(joint.offset)]
        block.append(f"\tCHANNELS {len(channels)} {' '.join(channels)}")
        if not joint.children:
            block += ["\tEnd Site", "\t{", "\t" + _offset_line(joint.tip), "\t}"]
        lines += ["\t" * depth + line for line in block]
        lines += ["\t" * level + "}" for level in range(depth, next_depth - 1, -1)]
    return lines


def _offset_line(offset: Floats) -> str:
    return "\tOFFSET " + " ".join(f"{value:z.{_DECIMALS}f}" for value in offset)
