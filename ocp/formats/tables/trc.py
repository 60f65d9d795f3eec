"""TRC marker files: a few header rows, then a frame number, a time and three values a marker in each row."""

import re
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ocp.arrays import Floats
from ocp.formats.parsing import limits
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.parsing.names import unique_names
from ocp.formats.parsing.rows import (
    BLANKS,
    Line,
    find_delimiter,
    lacks_line_end,
    parse_number,
    parse_rows,
    split_cells,
)
from ocp.formats.tables.clock import evenly_sampled, find_clock
from ocp.formats.tables.columns import all_lines, check_row_count, check_size, header_delimiter, opening_lines
from ocp.formats.tables.gaps import with_gaps_as_nan
from ocp.motion import Markers, Source
from ocp.motion.calibration.units import length_unit

# TRC has no field for the vertical axis, so our own files say it where the file's name would be.
Y_UP_MARK = "human-ocp_y-up"

_FIRST_ROW = re.compile(r"\W*PathFileType\b", re.IGNORECASE)
_KEYS_ROW = re.compile(
    r"\W*(DataRate|CameraRate|NumFrames|NumMarkers|Units)\W+(Camera|Num|Units|Orig|Data)", re.IGNORECASE
)
_NAMES_ROW = re.compile(r"\W*Frame ?#?", re.IGNORECASE)
_AXIS_LABEL = re.compile(r"\b([XYZ])_?\d*\b", re.IGNORECASE)


def recognises(file: InputFile) -> bool:
    return any(_FIRST_ROW.match(text) or _KEYS_ROW.match(text) for _, text in opening_lines(file)[:10])


def read(file: InputFile, options: ReadOptions) -> Markers:
    lines, notes = all_lines(file), list[str]()
    names_at = next((at for at, (_, text) in enumerate(lines[:30]) if _NAMES_ROW.match(text)), None)
    if names_at is None:
        raise file.error("the row of marker names, which starts with Frame#, is missing.")
    header = _header(file, lines[:names_at])
    rows, axes = lines[names_at + 1 :], ""
    if rows and _AXIS_LABEL.match(rows[0][1].lstrip(' \t,;|"')):
        axes = "".join(_AXIS_LABEL.findall(rows.pop(0)[1])).lower()
    declared = parse_number(header.get("nummarkers", ""))
    names, leading = _names(lines[names_at][1], declared, len(axes) // 3)
    check_size(file, len(rows), len(names), "markers")
    check_row_count(file, rows, header.get("numframes"), notes)
    if declared not in (None, len(names)):
        notes.append(f"The header declares {declared:.0f} markers, but the file holds {len(names)}.")

    values = _values(file, rows, leading, len(names))
    positions = values[:, leading:].reshape(len(rows), -1, 3)
    if sorted(axes[:3]) == list("xyz"):
        positions = positions[..., [axes.index(axis) for axis in "xyz"]]
    stated_fps = _rate(header, notes)
    time = values[:, 1] if leading == 2 else None
    clock = find_clock(file, rows, time, values[:, 0], stated_fps, options.fps)
    if stated_fps and not options.fps and clock.fps != stated_fps:
        notes.append(f"The header states {stated_fps:g} Hz; the times give {clock.fps:g} Hz, which was used.")
    positions = evenly_sampled(file, clock, with_gaps_as_nan(positions, notes), notes)

    unit = length_unit(header.get("units", ""))
    if unit is None and header.get("units"):
        notes.append(f"The header's unit, {header['units']!r}, is not a known length.")
    unique = unique_names(names, notes)
    up = "y" if Y_UP_MARK in lines[0][1].lower() else None
    source = Source("trc", str(file.path), unit, up, notes=tuple(notes))
    return Markers(unique, clock.fps, positions, clock.start, source=source)


def _header(file: InputFile, lines: Sequence[Line]) -> dict[str, str]:
    """Each key, in lower case, with the value below it."""
    for (_, upper), (number, lower) in pairwise(lines):
        if not _KEYS_ROW.match(upper):
            continue
        keys = [key for key in re.split(r"\W+", upper.lower()) if key]
        delimiter = header_delimiter(upper)
        cells, words = split_cells(lower, delimiter), lower.split()
        filled = [cell for cell in cells if cell]
        values = next((row for row in (filled, words) if len(row) == len(keys)), cells)
        header = dict(zip(keys, values, strict=False))
        if parse_number(header.get("units", "")) is not None:
            raise file.error(
                f"the values do not line up with their keys: Units is {header['units']!r}.", number
            )
        return header
    return {}


def _rate(header: dict[str, str], notes: list[str]) -> float | None:
    rate = parse_number(header.get("datarate", ""))
    if rate is not None and limits.is_usable_rate(rate):
        return rate
    notes.append("The header has no usable DataRate.")
    return None


def _names(text: str, declared: float | None, labelled: int) -> tuple[list[str], int]:
    """The marker names, and how many columns come before the first marker."""
    text = re.sub(r"(?i)frame #", "Frame#", text.lstrip(), count=1)
    delimiter = header_delimiter(text)
    cells = split_cells(text, delimiter)
    leading = 2 if re.fullmatch(r"(?i)time\W*(s|sec|ms)?\W*", "".join(cells[1:2])) else 1
    cells = cells[leading:]
    filled = [cell for cell in cells if cell]
    if delimiter == BLANKS:
        # Where tabs became spaces, only the wider ones part names that hold a space themselves.
        widely_spaced = re.split(r" {2,}", text.split(None, leading)[-1].strip())
        return (widely_spaced if len(filled) != declared == len(widely_spaced) else filled), leading
    names = cells[::3]
    if len(filled) != sum(map(bool, names)):
        return (names if cells[: 3 * len(names)][1::3] == names == cells[2::3] else filled), leading
    while names and not names[-1]:
        names.pop()
    # Markers that nobody labelled come last, with blank cells for their names.
    if len(names) < labelled and (
        len(names) == declared or (len(cells) > 3 * (labelled - 1) and labelled == declared)
    ):
        names += [""] * (labelled - len(names))
    return names, leading


def _values(file: InputFile, rows: Sequence[Line], leading: int, markers: int) -> Floats:
    """Exporters and editors drop the empty cells at the end of a row, so those are put back."""
    width, delimiter = leading + 3 * markers, find_delimiter(rows)
    padded, short = list(rows), []
    for at, (number, text) in enumerate(rows if delimiter != BLANKS else ()):
        if text.count(delimiter) + 1 >= width and '"' not in text:
            continue
        cells = split_cells(text, delimiter)
        whole_markers = not cells[-1] or (len(cells) - leading) % 3 == 0
        if len(cells) < width and whole_markers and not any(" " in cell for cell in cells):
            padded[at] = (number, text + delimiter * (width - len(cells)))
            short.append(at)
    # With no full row and no empty cell, nothing shows that the missing markers are the last ones.
    unproven = len(short) == len(rows) and not any(2 * delimiter in text for _, text in rows)
    if short and (unproven or lacks_line_end(file, rows[short[-1]])):
        padded[short[-1]] = rows[short[-1]]  # for the parser to refuse
    values = parse_rows(file, padded, width, gaps=True, delimiter=delimiter)
    if short:
        _check_not_shifted(file, rows, values[:, leading:].reshape(len(rows), -1, 3), short)
    return values


def _check_not_shifted(file: InputFile, rows: Sequence[Line], positions: Floats, short: list[int]) -> None:
    """A short row may instead have lost cells in its middle, which puts markers under the wrong names."""
    seen = ~np.isnan(positions.sum(axis=2))
    for at in short:
        if not seen[at].any():
            continue
        last = np.flatnonzero(seen[at])[-1]
        for neighbour in (at - 1, at + 1):
            if not 0 <= neighbour < len(rows) or not seen[neighbour, last + 1 :].any():
                continue
            distances = np.linalg.norm(positions[neighbour, last:] - positions[at, last], axis=1)
            if np.nanmin(distances[1:]) < distances[0]:
                raise file.error(
                    "the row is short, and its values have moved under other markers' names. "
                    "A hidden marker needs three empty cells.",
                    rows[at][0],
                )
