"""Acclaim skeleton files, which give an AMC file its bones."""

import re
from dataclasses import dataclass, field

import numpy as np

from ocp.arrays import Floats
from ocp.formats.parsing.input_file import InputFile
from ocp.formats.skeletons.assembly import check_size, parents_first, radians_in
from ocp.formats.skeletons.lines import PADDING, Lines, first_word, numbers, opening, split_name, words
from ocp.motion.calibration.units import UNITS
from ocp.motion.euler import euler_matrices

ROOT = "root"
_DOFS = ("tx", "ty", "tz", "rx", "ry", "rz", "l")

# A keyword's text and line number.
Fields = dict[str, tuple[str, int]]


@dataclass(frozen=True, eq=False)
class Bone:
    """At rest and in world axes: a unit `direction`, and the `axes` that its `dofs` refer to."""

    name: str
    dofs: tuple[str, ...]
    axes: Floats
    direction: Floats = field(default_factory=lambda: np.zeros(3))
    length: float = 0.0


@dataclass(frozen=True, eq=False)
class Asf:
    """The root is the first of `bones`. The units are in metres, if the file tells, and radians."""

    file: InputFile
    bones: list[Bone]
    parents: tuple[int, ...]
    root_position: Floats
    unit: float | None
    angle_unit: float


def is_asf(file: InputFile) -> bool:
    """By either section that only a skeleton has; a long :documentation may hide the second."""
    return re.search(r'^[ \t,;"]*+:(units|bonedata)\b', opening(file), re.I | re.M) is not None


def read_asf(file: InputFile) -> Asf:
    sections = _sections(file)
    for needed in (ROOT, "bonedata", "hierarchy"):
        if needed not in sections:
            raise file.error(f"It has no :{needed} section, so it is not a whole ASF skeleton.")
    units, root = _fields(sections.get("units", [])), _fields(sections[ROOT])
    angle_unit = radians_in(file, *units.get("angle", ("deg", 0)))
    (multiplier,) = _numbers(file, units, "length", [1.0])
    if multiplier < 1e-9:
        raise file.error("The length unit must be positive.", units["length"][1])

    root.setdefault("order", (" ".join(_DOFS[:6]), 0))
    orientation = _numbers(file, root, "orientation", [0.0] * 3)
    root_axes = _axes(file, orientation, *root.get("axis", ("XYZ", 0)), angle_unit)
    bones = {ROOT: Bone(ROOT, _dofs(file, *root["order"]), root_axes)}
    for fields, line in _blocks(file, sections["bonedata"]):
        bone = _bone(file, fields, line, angle_unit)
        if bones.setdefault(bone.name.lower(), bone) is not bone:
            raise file.error(f"Two bones are called {bone.name!r}, so frames cannot tell them apart.", line)
    names, parents = parents_first(file, _hierarchy(file, sections["hierarchy"], bones))
    position = np.array(_numbers(file, root, "position", [0.0] * 3))
    # A multiplier scales inches, but exporters write 1 whatever their unit is.
    unit = None if multiplier == 1 else UNITS["in"] / multiplier
    return Asf(file, [bones[name] for name in names], parents, position, unit, angle_unit)


def _sections(file: InputFile) -> dict[str, list[tuple[str, int]]]:
    sections: dict[str, list[tuple[str, int]]] = {}
    lines, current = Lines.of(file), []
    for text, line in zip(lines.texts, lines.numbers, strict=True):
        text = re.sub(r"[()]", " ", text.partition("#")[0])
        if text.startswith(":"):
            title, text = first_word(text[1:])
            current = sections.setdefault(title.lower(), [])
        if text := text.strip(PADDING):
            current.append((text, line))
    return sections


def _fields(lines: list[tuple[str, int]]) -> Fields:
    return {key.lower(): (rest, line) for text, line in lines for key, rest in [first_word(text)]}


def _numbers(file: InputFile, fields: Fields, key: str, default: list[float]) -> list[float]:
    return numbers(file, fields[key][0], len(default), key, fields[key][1]) if key in fields else default


def _blocks(file: InputFile, lines: list[tuple[str, int]]) -> list[tuple[Fields, int]]:
    """Each bone's fields, and the line of its `begin`."""
    blocks, start = [], None
    for index, (text, line) in enumerate(lines):
        if (text.lower() == "begin") != (start is None):
            raise file.error("Each bone must lie between one 'begin' and one 'end'.", line)
        if start is None:
            start = index
        elif text.lower() == "end":
            blocks.append((_fields(lines[start + 1 : index]), lines[start][1]))
            check_size(file, len(blocks) + 1, line=line)
            start = None
    if start is not None:
        raise file.error("This bone has no 'end'.", lines[start][1])
    return blocks


def _bone(file: InputFile, fields: Fields, line: int, angle_unit: float) -> Bone:
    for key in ("name", "direction", "length", "axis"):
        if not fields.get(key, ("", 0))[0]:
            raise file.error(f"This bone has no {key}.", line)
    text, axis_line = fields["axis"]
    angles = text.rstrip("xyzXYZ")
    order = text[len(angles) :] or "XYZ"
    axes = _axes(file, numbers(file, angles, 3, "axis", axis_line), order, axis_line, angle_unit)
    direction = np.array(_numbers(file, fields, "direction", [0.0] * 3))
    (length,) = _numbers(file, fields, "length", [0.0])
    size = np.linalg.norm(direction)
    dofs = _dofs(file, *fields.get("dof", ("", 0)))
    return Bone(" ".join(words(fields["name"][0])), dofs, axes, direction / (size or 1), length)


def _axes(file: InputFile, angles: list[float], order: str, line: int, angle_unit: float) -> Floats:
    if sorted(order.upper()) != list("XYZ"):
        raise file.error(f"The axis order must be one like XYZ, not {order[:40]!r}.", line)
    # Turns about fixed axes are those about moving axes in reverse.
    moving = order.upper()[::-1]
    turns = np.array([angles["XYZ".index(axis)] for axis in moving])
    return euler_matrices(angle_unit * turns[None], moving)[0]


def _dofs(file: InputFile, text: str, line: int) -> tuple[str, ...]:
    dofs = tuple(words(text.lower()))
    if not set(dofs) <= set(_DOFS) or len(set(dofs)) < len(dofs):
        raise file.error(f"Expected each of {', '.join(_DOFS)} at most once, not {text[:40]!r}.", line)
    return dofs


def _hierarchy(
    file: InputFile, lines: list[tuple[str, int]], bones: dict[str, Bone]
) -> dict[str, str | None]:
    parent_of: dict[str, str | None] = {ROOT: None}
    for text, line in lines:
        if text.lower() in ("begin", "end"):
            continue
        parent, *children = _bone_names(file, text, line, bones)
        for child in children:
            if parent_of.setdefault(child, parent) != parent:
                raise file.error(f"Bone {bones[child].name!r} cannot have a second parent.", line)
    if loose := [bone.name for name, bone in bones.items() if name not in parent_of]:
        raise file.error(f"The :hierarchy gives no parent to {', '.join(loose[:10])}.")
    return {name: parent_of[name] for name in bones}


def _bone_names(file: InputFile, text: str, line: int, bones: dict[str, Bone]) -> list[str]:
    names: list[str] = []
    while not names or text.strip(PADDING):
        name, text = split_name(text, bones)
        if name not in bones:
            raise file.error(f"The hierarchy names {name[:40]!r}, which is not in :bonedata.", line)
        names.append(name)
        check_size(file, len(names), line=line)
    return names
