"""Biovision hierarchy files."""

import re
from collections import defaultdict

import numpy as np

from ocp.arrays import Floats
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.parsing.names import unique_joint_names
from ocp.formats.skeletons.assembly import assemble, check_size, count_notes, frame_rate
from ocp.formats.skeletons.bvh_hierarchy import Joint, hierarchy_start, read_hierarchy
from ocp.formats.skeletons.lines import Lines, check_last_number, numbers, opening
from ocp.motion import Motion, Skeleton, Source
from ocp.motion.euler import euler_matrices

_HEADER = re.compile(r'(frames|frame[\s_,;"]*time)[\s"]*[:=]?(.*)', re.I)
_RATE_OF_A_POSE = 30.0


def recognises(file: InputFile) -> bool:
    text = opening(file)
    start = hierarchy_start(text)
    return start is not None and re.search(r"\broot\b", text[start : start + 2000], re.I) is not None


def read(file: InputFile, options: ReadOptions) -> Motion:
    joints, position = read_hierarchy(file)
    values, fps, notes = _read_frames(Lines.of(file, position), joints, options)
    names, renamed = unique_joint_names([joint.name for joint in joints])
    skeleton = Skeleton(
        names,
        tuple(joint.parent for joint in joints),
        np.array([joint.offset for joint in joints]),
        {name: np.array(joint.tip) for name, joint in zip(names, joints, strict=True) if joint.tip},
    )
    adds = _positions_add_to_offsets(joints, skeleton.offsets, values)
    if adds:
        notes.append("The joints' position channels are near zero, so they were added to the offsets.")
    places = {}
    for index, joint in enumerate(joints):
        if index == 0 or "position" in joint.channels:
            places[index] = np.tile(skeleton.offsets[index], (len(values), 1))
        for axis, column in _position_columns(joint):
            base = skeleton.offsets[index, axis] if adds and joint.parent >= 0 else 0
            places[index][:, axis] = base + values[:, column]
    scales = values[:, [column for joint in joints for column in joint.channels_of("scale")[1]]]
    if (np.abs(scales - 1) > 1e-3).any():
        notes.append("Scale channels were ignored: the bones keep their lengths.")
    source = Source("bvh", str(file.path), notes=(*notes, *renamed))
    return assemble(skeleton, fps, places, _rotations(joints, values), source)


def _read_frames(lines: Lines, joints: list[Joint], options: ReadOptions) -> tuple[Floats, float, list[str]]:
    file = lines.file
    declared = rate = rate_line = None
    start = 0
    while start < min(len(lines), 2) and (found := _HEADER.match(lines.texts[start])):
        (value,) = numbers(file, found[2], 1, found[1], lines.numbers[start])
        if found[1].lower() == "frames":
            declared = value
        else:
            rate, rate_line = 1 / value if value else None, lines.numbers[start]
        start += 1
    rows = lines[start:]
    check_size(file, len(joints), len(rows))
    values = rows.table(sum(len(axes) for joint in joints for axes, _ in joint.channels.values()))
    notes = check_last_number(rows, is_short=declared is not None and len(rows) < declared)
    # Some exporters write one row past the take. Any other count is simply wrong.
    used = len(rows) - 1 if declared and len(rows) == declared + 1 else len(rows)
    notes += count_notes(declared, len(rows), used)
    if rate is None and used == 1:
        rate = _RATE_OF_A_POSE
    return values[:used], frame_rate(file, options, rate, rate_line), notes


def _position_columns(joint: Joint) -> list[tuple[int, int]]:
    axes, columns = joint.channels_of("position")
    return [("XYZ".index(axis), column) for axis, column in zip(axes, columns, strict=True)]


def _positions_add_to_offsets(joints: list[Joint], offsets: Floats, values: Floats) -> bool:
    """Most exporters write a joint's whole place in its channels, but Blender's only the change."""
    from_zero = from_offset = 0.0
    for joint, offset in zip(joints, offsets, strict=True):
        for axis, column in _position_columns(joint) if joint.parent >= 0 else ():
            mean = values[:, column].mean()
            from_zero += abs(mean)
            from_offset += abs(mean - offset[axis])
    return from_zero < from_offset


def _rotations(joints: list[Joint], values: Floats) -> Floats:
    by_order = defaultdict(list)
    for index, joint in enumerate(joints):
        order, columns = joint.channels_of("rotation")
        by_order[order].append((index, columns))
    rotations = np.empty((len(values), len(joints), 3, 3))
    # In blocks that fit the processor's cache, so that time grows only in proportion to length.
    block = 1 + 8000 // len(joints)
    for order, members in by_order.items():
        indices, places = (np.array(part, dtype=int) for part in zip(*members, strict=True))
        for start in range(0, len(values), block):
            angles = values[start : start + block, places] * (np.pi / 180)
            rotations[start : start + block, indices] = euler_matrices(angles, order)
    return rotations
