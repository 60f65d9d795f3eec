"""Biovision segment files (.bva, .vpm): each segment's place in the world, and no hierarchy."""

import re
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ocp.arrays import Floats
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.parsing.names import unique_joint_names
from ocp.formats.skeletons.assembly import (
    assemble,
    check_size,
    count_notes,
    frame_rate,
    parents_first,
    radians_in,
)
from ocp.formats.skeletons.bva_tree import humanoid_parents
from ocp.formats.skeletons.lines import PADDING, Lines, check_last_number, numbers, opening, words
from ocp.motion import Markers, Motion, Skeleton, Source
from ocp.motion.calibration.units import length_unit
from ocp.motion.euler import euler_matrices
from ocp.motion.rotations import to_local, unrotate

_SEGMENT = re.compile(r'^[ \t,;"]*+segment[ \t"]*+:(.*)', re.I | re.M)
_FIELD = re.compile(r'(frames|frame[\s_,;"]*time)[\s"]*:?(.*)', re.I)
_PLACE, _ANGLES = ("xtran", "ytran", "ztran"), ("zrot", "xrot", "yrot")
_USUAL_COLUMNS = (*_PLACE, *sorted(_ANGLES), "xscale", "yscale", "zscale")


@dataclass(frozen=True, eq=False)
class _Segment:
    """`positions` are in `units`, one for each axis, and `angles` in radians about z, x and y."""

    name: str
    line: int
    frame_time: float | None
    positions: Floats
    units: list[float | None]
    angles: Floats
    notes: list[str]


def recognises(file: InputFile) -> bool:
    text = opening(file)
    found = _SEGMENT.search(text)
    return found is not None and "frame" in text[found.end() : found.end() + 500].lower()


def read(file: InputFile, options: ReadOptions) -> Motion | Markers:
    """A `Motion` if the segments are a humanoid's, and otherwise their pivots as `Markers`."""
    lines = Lines.of(file)
    starts = [index for index, text in enumerate(lines.texts) if text[0] in "Ss" and _SEGMENT.match(text)]
    if not starts:
        raise file.error("It has no line 'Segment: NAME', with which a BVA file begins.")
    check_size(file, len(starts), len(lines) // len(starts))
    segments = [_segment(lines[start:end]) for start, end in pairwise([*starts, len(lines)])]
    first = segments[0]
    for segment in segments:
        _check_alike(file, first, segment, options)
    unit = first.units[0]
    scales = [[own / unit if own and unit else 1.0 for own in segment.units] for segment in segments]
    positions = np.stack([segment.positions for segment in segments], axis=1) * scales
    fps = frame_rate(file, options, 1 / first.frame_time if first.frame_time else None, first.line)
    names, notes = unique_joint_names([segment.name for segment in segments])
    notes += dict.fromkeys(note for segment in segments for note in segment.notes)

    world = euler_matrices(np.stack([segment.angles for segment in segments], axis=1), "ZXY")
    parent_of = humanoid_parents(names, positions, world)
    if parent_of is None:
        notes.append("The segments are not a humanoid's, so their pivots were read as markers.")
        return Markers(names, fps, positions, source=Source("bva", str(file.path), unit, notes=tuple(notes)))
    notes.append("BVA has no hierarchy; it was inferred from the segments' names.")
    ordered, parents = parents_first(file, parent_of)
    order = [names.index(name) for name in ordered]
    translations, rotations = positions[:, order], world[:, order]
    above = list(parents[1:])
    translations[:, 1:] = unrotate(rotations[:, above], translations[:, 1:] - translations[:, above])
    rotations = to_local(rotations, parents)
    skeleton = Skeleton(tuple(ordered), parents, np.zeros((len(names), 3)))
    source = Source("bva", str(file.path), unit, notes=tuple(notes))
    return assemble(skeleton, fps, dict(enumerate(translations.swapaxes(0, 1))), rotations, source)


def _segment(lines: Lines) -> _Segment:
    file, name = lines.file, lines.texts[0].partition(":")[2].strip(PADDING) or "segment"
    declared = frame_time = None
    columns, units_line = list(_USUAL_COLUMNS), 0
    units: list[str] = []
    start = 1
    while start < len(lines) and lines.texts[start][0].isalpha():
        text, line = lines.texts[start], lines.numbers[start]
        if found := _FIELD.match(text):
            (value,) = numbers(file, found[2], 1, found[1], line)
            declared, frame_time = (value, frame_time) if found[1].lower() == "frames" else (declared, value)
        elif set(_PLACE) & set(words(text.lower())):
            columns = words(text.lower())
            if not set(_PLACE) <= set(columns) <= set(_USUAL_COLUMNS) or len(set(columns)) < len(columns):
                raise file.error(f"Expected the columns {' '.join(_USUAL_COLUMNS).upper()}.", line)
        elif not units and len(words(text)) == len(columns) and all(map(str.isalpha, words(text)[:3])):
            units, units_line = words(text), line
        else:
            raise file.error(f"Expected {len(columns)} units or numbers, not {text[:40]!r}.", line)
        start += 1
    rows = lines[start:]
    if not rows:
        raise lines.error(f"Segment {name!r} has no frames. The file seems to be cut short.", -1)
    values = dict(zip(columns, rows.table(len(columns)).T, strict=True))
    unit_of = dict(zip(columns, units, strict=False))
    angles = [
        values.get(key, np.zeros(len(rows))) * radians_in(file, unit_of.get(key, "degrees"), units_line)
        for key in _ANGLES
    ]
    notes = check_last_number(rows, is_short=len(rows) < (declared or 0))
    return _Segment(
        name,
        lines.numbers[0],
        frame_time,
        np.column_stack([values[key] for key in _PLACE]),
        [length_unit(unit_of.get(key, "")) for key in _PLACE],
        np.column_stack(angles),
        notes + count_notes(declared, len(rows), len(rows)),
    )


def _check_alike(file: InputFile, first: _Segment, segment: _Segment, options: ReadOptions) -> None:
    if len(segment.positions) != len(first.positions):
        counts = f"{len(segment.positions)} frames, but {first.name!r} has {len(first.positions)}"
        raise file.error(f"Segment {segment.name!r} has {counts}.", segment.line)
    if options.fps is None and not np.isclose(segment.frame_time or 0, first.frame_time or 0, rtol=1e-3):
        cause = f"Segment {segment.name!r} has another Frame Time than {first.name!r}."
        raise file.error(f"{cause} Give the rate with --fps.", segment.line)
    if any((unit is None) != (first.units[0] is None) for unit in segment.units):
        raise file.error(f"Segment {segment.name!r} mixes known and unknown length units.", segment.line)
