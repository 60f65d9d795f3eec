"""Acclaim motion files.

A joint has a bone's name and lies at that bone's far end: `lfemur` is the left knee. So that it acts like
any other joint, it turns with the bone that starts there. The root, a fork of three or more bones and
the last joint of a limb turn with their own bone; what swings about them is kept in `translations`.
"""

import re

import numpy as np

from ocp.arrays import Floats
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.skeletons.amc_frames import first_frame_bones, is_frame_number, read_frames
from ocp.formats.skeletons.asf import Asf, Bone, is_asf, read_asf
from ocp.formats.skeletons.asf_search import find_asf
from ocp.formats.skeletons.assembly import assemble, frame_rate
from ocp.formats.skeletons.lines import Lines, first_word, numbers, opening
from ocp.motion import Motion, Skeleton, Source
from ocp.motion.euler import euler_matrices

_USUAL_RATE = 120.0
_SIGNS = re.compile(
    r'^[ \t,;"]*+(:(fully-specified|degrees|radians|samples-per-second)\b|\d++[ \t,;"]*+\n[\s,;"]*+root\b)',
    re.I | re.M,
)


def recognises(file: InputFile) -> bool:
    return _SIGNS.search(opening(file)) is not None or is_asf(file)


def read(file: InputFile, options: ReadOptions) -> Motion:
    """The motion of an AMC file, or the rest pose of an ASF file."""
    if is_asf(file):
        asf = read_asf(file)
        note = "This is a skeleton in its rest pose. For a motion, open one of its AMC files."
        source = Source("amc", str(file.path), asf.unit, notes=(note,))
        return _motion(asf, {}, 1, frame_rate(file, options, _USUAL_RATE), 1.0, source)

    lines = Lines.of(file)
    start = next((index for index, text in enumerate(lines.texts) if is_frame_number(text)), None)
    if start is None:
        raise file.error("It holds no frames: no line has just a frame number.")
    header = _header(lines[:start])
    if options.skeleton is None:
        asf = find_asf(file, first_frame_bones(lines[start:]))
    else:
        asf = read_asf(InputFile.open(options.skeleton, file.encoding))
    values, frames, notes = read_frames(lines[start:], asf, ":fully-specified" in header)
    notes.insert(0, f"The skeleton is {asf.file.path.name}.")

    rate, line = _USUAL_RATE, None
    if ":samples-per-second" in header:
        text, line = header[":samples-per-second"]
        (rate,) = numbers(file, text, 1, "The frame rate", line)
    elif options.fps is None:
        notes.append(f"The file states no frame rate; {rate:g} Hz is assumed (--fps changes it).")
    if any("l" in bone.dofs for bone in asf.bones):
        notes.append("Values of the dof l were added to the bones' lengths.")
    angle_unit = np.pi / 180 if ":degrees" in header else 1.0 if ":radians" in header else asf.angle_unit
    source = Source("amc", str(file.path), asf.unit, notes=tuple(notes))
    return _motion(asf, values, frames, frame_rate(file, options, rate, line), angle_unit, source)


def _header(lines: Lines) -> dict[str, tuple[str, int]]:
    header = {}
    for text, line in zip(lines.texts, lines.numbers, strict=True):
        key, rest = first_word(text)
        if key.lower() == "root":
            raise lines.file.error("The first frame has no line with its number.", line)
        header[key.lower()] = (rest, line)
    return header


def _motion(
    asf: Asf, values: dict[str, Floats], frames: int, fps: float, angle_unit: float, source: Source
) -> Motion:
    names = tuple(bone.name for bone in asf.bones)
    offsets = np.array([bone.length * bone.direction for bone in asf.bones])
    offsets[0] = asf.root_position
    skeleton = Skeleton(names, asf.parents, offsets)
    leaders = [_leader(skeleton, joint) for joint in range(len(names))]
    rotations = np.empty((frames, len(names), 3, 3))
    places = {}
    # For each joint, its world rotation is its own bone's times this one.
    onward: list[Floats] = [np.eye(3)] * len(names)
    turns = [_turns(bone, values.get(bone.name.lower()), angle_unit) for bone in asf.bones]
    for joint, (bone, parent) in enumerate(zip(asf.bones, asf.parents, strict=True)):
        if leaders[joint] != joint:
            onward[joint] = turns[leaders[joint]]
        shift, stretch = _slides(bone, values.get(bone.name.lower()))
        reach = offsets[joint] + stretch
        if parent < 0:
            # The root slides along the world's axes.
            places[joint] = np.broadcast_to(reach + shift @ bone.axes, (frames, 3))
            rotations[:, joint] = turns[joint]
            continue
        back = np.swapaxes(onward[parent], -1, -2)
        if leaders[parent] == joint:
            rotations[:, joint] = onward[joint]
        else:
            swing = back @ turns[joint]
            rotations[:, joint] = swing @ onward[joint]
            reach = (swing @ reach[..., None])[..., 0]
        if shift.any():
            reach = reach + (back @ shift[..., None])[..., 0]
        places[joint] = np.broadcast_to(reach, (frames, 3))
    return assemble(skeleton, fps, places, rotations, source)


def _leader(skeleton: Skeleton, joint: int) -> int:
    """The bone that a joint turns with. Of two, such as a hand and a thumb, it is the one that goes on."""
    children = skeleton.children(joint)
    if joint == 0 or len(children) not in (1, 2):
        return joint
    going_on = [child for child in children if child in skeleton.parents]
    return children[0] if not going_on else going_on[0] if len(going_on) == 1 else joint


def _turns(bone: Bone, values: Floats | None, angle_unit: float) -> Floats:
    """The bone's rotation against its parent bone, in the axes of the rest pose."""
    if values is None:
        return np.eye(3)
    # The first dof acts first, about fixed axes: the same as about moving axes in reverse.
    columns = [column for column, dof in enumerate(bone.dofs) if dof[0] == "r"][::-1]
    angles = angle_unit * values[:, columns]
    turns = euler_matrices(angles, "".join(bone.dofs[column][1] for column in columns).upper())
    # axes @ turns @ axes.T for all frames, as one product.
    return (turns.reshape(-1, 9) @ np.kron(bone.axes, bone.axes).T).reshape(-1, 3, 3)


def _slides(bone: Bone, values: Floats | None) -> tuple[Floats, Floats]:
    """How far the bone's start shifts, and how far its end stretches, in the axes of the rest pose."""
    shift = stretch = np.zeros(3)
    if values is not None:
        for dof, column in zip(bone.dofs, values.T, strict=True):
            if dof == "l":
                stretch = column[:, None] * bone.direction
            elif dof[0] == "t":
                shift = shift + column[:, None] * bone.axes[:, "xyz".index(dof[1])]
    return shift, stretch
