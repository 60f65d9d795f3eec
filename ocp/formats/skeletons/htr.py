"""Motion Analysis's hierarchical translations and rotations."""

import re
from itertools import pairwise

import numpy as np

from ocp.arrays import Floats
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.skeletons.assembly import (
    assemble,
    check_size,
    count_notes,
    frame_rate,
    parents_first,
    radians_in,
)
from ocp.formats.skeletons.lines import (
    Lines,
    check_last_number,
    first_word,
    name_key,
    numbers,
    opening,
    split_name,
    words,
)
from ocp.motion import Motion, Skeleton, Source
from ocp.motion.calibration.units import length_unit
from ocp.motion.euler import euler_matrices

_HEADER, _HIERARCHY, _BASE, _END = "[Header]", "[SegmentNames&Hierarchy]", "[BasePosition]", "[EndOfFile]"
_WORLD = "global"
_UNSEEN = 9_999_999  # what Cortex writes for a segment that it lost


class _Header:
    """Keys in any letter case. Asking for one that is absent, without a default, is an error."""

    def __init__(self, lines: Lines) -> None:
        self.file, self._fields = lines.file, {}
        for text, line in zip(lines.texts, lines.numbers, strict=True):
            key, rest = first_word(text.partition("#")[0])
            self._fields[key.lower()] = (rest, line)

    def text(self, key: str, default: str | None = None) -> tuple[str, int]:
        """The value and its line."""
        if key.lower() in self._fields:
            return self._fields[key.lower()]
        if default is None:
            raise self.file.error(f"Its {_HEADER} has no {key}.")
        return default, 0

    def number(self, key: str) -> float | None:
        text, line = self.text(key, "")
        return numbers(self.file, text, 1, key, line)[0] if line else None


def recognises(file: InputFile) -> bool:
    signs = r'^[ \t,;"]*+(\[segmentnames|filetype[ \t,;"]++htr)'
    return re.search(signs, opening(file), re.I | re.M) is not None


def read(file: InputFile, options: ReadOptions) -> Motion:
    parts, segments = _sections(file)
    header = _Header(parts[_HEADER])
    if header.number("FileVersion") == 2 and not segments:
        raise file.error("It is HTR2, which stores frame by frame. Export it as HTR version 1.")
    spelling, parent_of = _hierarchy(parts[_HIERARCHY])
    keys, parents = parents_first(file, parent_of)
    names = tuple(spelling[key] for key in keys)
    base_of = _base_positions(parts[_BASE], spelling)
    base = np.array([base_of[key] for key in keys])
    frames, notes = _frames(file, {key: spelling[key] for key in keys}, segments, header, _END in parts)

    order, line = header.text("EulerRotationOrder")
    order = order.upper()
    if sorted(order) != list("XYZ"):
        raise file.error(f"EulerRotationOrder must be one like ZYX, not {order[:40]!r}.", line)
    angle_unit = radians_in(file, *header.text("RotationUnits", "degrees"))
    columns = [3 + "XYZ".index(axis) for axis in order]
    base_turns, turns = (euler_matrices(angle_unit * rows[..., columns], order) for rows in (base, frames))
    scale = header.number("ScaleFactor") or 1.0
    along = np.array([header.text("BoneLengthAxis", "y")[0].lower() == axis for axis in "xyz"])
    lengths = scale * base[:, 6] * frames[..., 6].mean(axis=0)
    # With a base pose of zeros, MotionBuilder writes a length of 1 that means nothing.
    leaves = [joint for joint in range(len(names)) if joint not in parents and base[joint, :6].any()]
    skeleton = Skeleton(names, parents, scale * base[:, :3], {names[j]: lengths[j] * along for j in leaves})

    unit = header.text("CalibrationUnits", "")[0]
    if unit and length_unit(unit) is None:
        notes.append(f"The length unit {unit[:40]!r} is unknown.")
    up = header.text("GlobalAxisofGravity", "")[0].lower()
    source = Source(
        "htr", str(file.path), length_unit(unit), up if up in ("x", "y", "z") else None, notes=tuple(notes)
    )
    fps = frame_rate(file, options, None if options.fps else header.number("DataFrameRate"))
    places = {joint: scale * (base[joint, :3] + frames[:, joint, :3]) for joint in range(len(names))}
    return assemble(skeleton, fps, places, base_turns @ turns, source)


def _sections(file: InputFile) -> tuple[dict[str, Lines], dict[str, Lines]]:
    """The fixed sections by title, and the segments' by name."""
    lines = Lines.of(file)
    starts = [index for index, text in enumerate(lines.texts) if text[0] == "["]
    check_size(file, len(starts) - 4)
    fixed = {title.lower(): title for title in (_HEADER, _HIERARCHY, _BASE, _END)}
    parts: dict[str, Lines] = {}
    segments: dict[str, Lines] = {}
    for start, end in pairwise([*starts, len(lines)]):
        name = lines.texts[start][1:].rpartition("]")[0]
        title = fixed.get(f"[{''.join(words(name.lower()))}]")
        if not name:
            raise lines.error("A section's title needs a name between [ and ].", start)
        group, key = (parts, title) if title else (segments, name_key(name))
        if key in group:
            raise lines.error(f"The section [{name[:40]}] comes twice.", start)
        group[key] = lines[start + 1 : end]
    for title in (_HEADER, _HIERARCHY, _BASE):
        if not parts.get(title):
            raise file.error(f"It has no {title} section, so it is not a whole HTR file.")
    return parts, segments


def _hierarchy(lines: Lines) -> tuple[dict[str, str], dict[str, str | None]]:
    """Each segment's name as written, and its parent, both by `name_key`."""
    check_size(lines.file, len(lines))
    rows = [words(re.sub(r"\s#.*", "", text[:1000]))[:16] for text in lines.texts]
    spelling: dict[str, str] = {}
    parent_of: dict[str, str | None] = {}
    # Names may hold spaces, so a line is split where its end is a segment that is already known.
    starts = {name_key(" ".join(row[:cut])) for row in rows for cut in range(1, len(row))} | {_WORLD}
    for index, row in enumerate(rows):
        cuts = [cut for cut in range(1, len(row)) if name_key(" ".join(row[cut:])) in starts]
        known = [cut for cut in cuts if name_key(" ".join(row[cut:])) in (_WORLD, *spelling)]
        if not cuts:
            raise lines.error("Expected a segment and its parent, which is GLOBAL or another segment.", index)
        cut = (known or cuts)[0]
        name, parent = " ".join(row[:cut]), name_key(" ".join(row[cut:]))
        if name_key(name) in spelling:
            raise lines.error(
                f"Two segments are called {name!r}, so their sections cannot be told apart.", index
            )
        spelling[name_key(name)], parent_of[name_key(name)] = name, None if parent == _WORLD else parent
    for index, above in enumerate(parent_of.values()):
        if above is not None and above not in spelling:
            raise lines.error(f"The parent {above[:40]!r} is not a segment.", index)
    return spelling, parent_of


def _base_positions(lines: Lines, spelling: dict[str, str]) -> dict[str, list[float]]:
    base = {}
    for text, line in zip(lines.texts, lines.numbers, strict=True):
        key, rest = split_name(text, spelling)
        if key not in spelling or key in base:
            raise lines.file.error(f"{key[:40]!r} is not in the hierarchy, or comes twice.", line)
        base[key] = numbers(lines.file, rest, 7, f"The base position of {spelling[key]!r}", line)
    if missing := [name for key, name in spelling.items() if key not in base]:
        raise lines.file.error(f"{_BASE} lacks {', '.join(missing[:10])}.")
    return base


def _frames(
    file: InputFile, spelling: dict[str, str], segments: dict[str, Lines], header: _Header, has_end: bool
) -> tuple[Floats, list[str]]:
    """(T, J, 7) translations, angles and bone scales, and notes."""
    hint = "" if has_end else " The file seems to be cut short."
    if missing := [name for key, name in spelling.items() if not segments.get(key)]:
        raise file.error(f"It has no frames for {', '.join(missing[:10])}.{hint}")
    count = len(segments[next(iter(spelling))])
    check_size(file, len(spelling), count)
    declared = header.number("NumFrames")
    tables, notes = [], count_notes(declared, count, count)
    for key, name in spelling.items():
        rows = segments[key]
        if len(rows) != count:
            raise rows.error(f"{name!r} has {len(rows)} frames, but the first segment has {count}.{hint}", -1)
        table = rows.table(8)
        steps = np.diff(table[:, 0])
        if (steps != steps[:1]).any():
            raise rows.error(
                "This frame is out of sequence: some are missing.", 1 + int(np.argmax(steps != 1))
            )
        if (lost := (table[:, 1:] == _UNSEEN).any(axis=1)).any():
            raise rows.error(
                f"{name!r} was not tracked here. Export it with gaps filled.", int(lost.argmax())
            )
        notes += check_last_number(rows, is_short=count < (declared or 0))
        tables.append(table[:, 1:])
    if unused := [key for key in segments if key not in spelling]:
        notes.append(f"Sections that are not in the hierarchy were skipped: {', '.join(unused[:10])}.")
    return np.stack(tables, axis=1), notes
