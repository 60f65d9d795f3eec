"""Biovision hierarchy files, as animation programs expect them: centimetres, y up, facing +z."""

import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.formats.disk import AnyPath, writing_to
from ocp.formats.euler import continuous_angles, principal_angles
from ocp.motion import Motion, Skeleton

# Rows are the file's axes in ours: x to the left, y up, z forward.
_AXES = np.array([[0.0, 1.0, 0.0], [0.0, 0.0, 1.0], [1.0, 0.0, 0.0]])
_CENTIMETRES = 100.0
# In order of preference. ZYX is common, and keeps flexion, the largest angle, off the middle axis.
_ORDERS = ("ZYX", "YZX", "XZY", "XYZ", "ZXY", "YXZ")
_CLEAR_OF_GIMBAL_LOCK = np.radians(70)


def write_bvh(motion: Motion, path: AnyPath) -> None:
    """Write `motion`. BVH has no start time, and spaces and braces in joint names become underscores."""
    skeleton = motion.skeleton
    if (roots := skeleton.parents.count(-1)) != 1:
        raise InputError(f"A BVH file holds one skeleton with one root, and this motion has {roots} roots.")
    if not len(motion.rotations):
        raise InputError("The motion has no frames to write.")
    if not (np.isfinite(motion.rotations).all() and np.isfinite(motion.root_positions).all()):
        raise InputError("The motion has positions or rotations that are not finite; BVH cannot hold them.")

    rotations = _AXES @ motion.rotations[:, list(_depth_first(skeleton, 0))] @ _AXES.T
    order = _rotation_order(rotations)
    angles = np.degrees(continuous_angles(rotations, order))
    frames = np.hstack([_to_file(motion.root_positions), angles.reshape(len(angles), -1)])
    lines = [
        "HIERARCHY",
        *_joint_lines(skeleton, 0, order),
        "MOTION",
        f"Frames: {len(frames)}",
        f"Frame Time: {1 / motion.fps:.10f}",
        *map(_numbers, frames),
    ]
    with writing_to(path):
        Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")


def _depth_first(skeleton: Skeleton, joint: int) -> Iterator[int]:
    yield joint
    for child in skeleton.children(joint):
        yield from _depth_first(skeleton, child)


def _rotation_order(rotations: Floats) -> str:
    """One order for all joints, because simple readers look at the root's channels only."""

    def nearness_to_lock(order: str) -> float:
        return max(np.abs(principal_angles(rotations, order)[..., 1]).max(), _CLEAR_OF_GIMBAL_LOCK)

    return min(_ORDERS, key=nearness_to_lock)


def _joint_lines(skeleton: Skeleton, joint: int, order: str) -> list[str]:
    name, children, is_root = skeleton.names[joint], skeleton.children(joint), skeleton.parents[joint] < 0
    channels = [f"{axis}position" for axis in "XYZ" if is_root] + [f"{axis}rotation" for axis in order]
    # Readers disagree on whether the root's offset adds to its position; with zero they all agree.
    offset = np.zeros(3) if is_root else skeleton.offsets[joint]
    lines = [_offset_line(offset), f"CHANNELS {len(channels)} {' '.join(channels)}"]
    for child in children:
        lines += _joint_lines(skeleton, child, order)
    if not children:
        lines += _block("End Site", [_offset_line(skeleton.tips.get(name, np.zeros(3)))])
    return _block(("ROOT " if is_root else "JOINT ") + re.sub(r"[\s{}]", "_", name), lines)


def _block(title: str, lines: list[str]) -> list[str]:
    return [title, "{", *(f"\t{line}" for line in lines), "}"]


def _offset_line(offset: Floats) -> str:
    return f"OFFSET {_numbers(_to_file(offset))}"


def _to_file(points: Floats) -> Floats:
    return _CENTIMETRES * points @ _AXES.T


def _numbers(values: Floats) -> str:
    return " ".join(f"{value:z.6f}" for value in values)
