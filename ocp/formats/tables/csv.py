"""CSV files with one header row: positions as `time,NAME_x,NAME_y,NAME_z,...`, or anything else."""

import csv
import math
import re
from pathlib import Path

import numpy as np

from ocp.arrays import Floats
from ocp.files.disk import AnyPath, writing_to
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.parsing.names import fitting_names, one_line, unique_names
from ocp.formats.parsing.rows import parse_rows, split_cells
from ocp.formats.tables import mot, trc
from ocp.formats.tables.angles import angle_columns, looks_like_degrees, values_as_in_file
from ocp.formats.tables.clock import check_time, evenly_sampled, find_clock
from ocp.formats.tables.columns import (
    Columns,
    all_lines,
    check_row_count,
    check_size,
    header_delimiter,
    opening_lines,
    table_rows,
)
from ocp.formats.tables.csv_header import (
    CONFIDENCE,
    COORDINATE,
    FORMULA,
    FRAME,
    TIME,
    Column,
    header_index,
    read_columns,
    without_text_columns,
)
from ocp.formats.tables.gaps import off_origin, with_gaps_as_nan
from ocp.formats.tables.plates import find_plates
from ocp.motion import Markers, Recording, Source, Table
from ocp.motion.calibration.units import length_unit
from ocp.motion.source import is_raw

_LEAST_CONFIDENCE = 0.3
_NOT_A_POSITION = re.compile(
    r"(^|[\W_])(force|torque|moment|angles?|acc|gyro?|velocity)($|[\W_])", re.IGNORECASE
)


def recognises(file: InputFile) -> bool:
    return (
        header_index(opening_lines(file)) is not None
        and not trc.recognises(file)
        and not mot.recognises(file)
    )


def read(file: InputFile, options: ReadOptions) -> Markers | Table:
    """Markers if the columns besides time and frame are all x, y and z of something, and else a table."""
    lines = all_lines(file)
    if (header_at := header_index(lines)) is None:
        raise file.error("no header row with a 'time' column and rows of numbers below it was found.")
    header = lines[header_at][1]
    delimiter = header_delimiter(header)
    width = len(split_cells(header.rstrip(delimiter), delimiter))
    check_size(file, len(lines) - header_at - 1, math.ceil((width - 1) / 3), "markers")
    columns, rows = read_columns(lines[header_at:])
    notes: list[str] = []
    check_row_count(file, rows, None, notes)
    columns, rows = without_text_columns(columns, rows, delimiter, notes)
    values = parse_rows(file, rows, len(columns), gaps=True, delimiter=delimiter)
    clock = next((column for column in columns if TIME.fullmatch(column.name)), None)
    counter = next((column for column in columns if FRAME.fullmatch(column.name)), None)
    if counter is None and not columns[0].name:  # the index that pandas and R write
        counter = columns[0]
    time: Floats | None = None
    if clock is not None:
        in_milliseconds = clock.unit == "ms" or clock.name.lower().endswith("ms")
        time = values[:, clock.at] / (1000 if in_milliseconds else 1)
    numbers = None if counter is None else values[:, counter.at]
    columns = [column for column in columns if column not in (clock, counter)]

    if markers := _marker_columns(columns):
        timing = find_clock(file, rows, time, numbers, None, options.fps)
        positions = values[:, [[column.at for column in triple] for _, triple in markers]]
        _blank_doubtful(positions, [name for name, _ in markers], columns, values, notes)
        unit, up = _unit_and_up(file, [column for _, triple in markers for column in triple], positions)
        if clock is None or len(columns) > 3 * len(markers):  # a pose estimator's, and not as we write
            up = None
        positions = evenly_sampled(file, timing, with_gaps_as_nan(positions, notes), notes)
        names = unique_names([name for name, _ in markers], notes)
        source = Source("csv", str(file.path), unit, up, notes=tuple(notes))
        return Markers(names, timing.fps, positions, timing.start, source=source)
    check_size(file, len(rows), len(columns), "columns")
    if time is None:
        timing = find_clock(file, rows, None, numbers, None, options.fps)
        time = timing.frames / timing.fps
    elif options.fps:
        time = time[0] + np.arange(len(time)) / options.fps
    check_time(file, rows, time)
    return _table(file, columns, time, values[:, [column.at for column in columns]], options, notes)


def _marker_columns(columns: list[Column]) -> list[tuple[str, list[Column]]]:
    """Each marker's name and its x, y and z columns, or nothing if some column is not one of those."""
    axes_of: dict[str, dict[str, list[Column]]] = {}
    names: dict[int, str] = {}
    points = {parts[1] for column in columns if (parts := COORDINATE.fullmatch(column.name))}
    for column in columns:
        if (sure := CONFIDENCE.fullmatch(column.name)) and sure[1] in points:
            continue
        parts = COORDINATE.fullmatch(column.name)
        if not parts or (column.unit and length_unit(column.unit) is None):
            return []
        names[column.at] = parts[1]
        axes_of.setdefault(parts[1], {axis: [] for axis in "xyz"})[parts[2].lower()].append(column)
    if all(_NOT_A_POSITION.search(name) for name in axes_of):
        return []
    if any(len({len(found) for found in axes.values()}) > 1 for axes in axes_of.values()):
        return []
    triples = [list(triple) for axes in axes_of.values() for triple in zip(*axes.values(), strict=True)]
    return [(names[triple[0].at], triple) for triple in sorted(triples, key=lambda triple: triple[0].at)]


def _blank_doubtful(
    positions: Floats, names: list[str], columns: list[Column], values: Floats, notes: list[str]
) -> None:
    """A keypoint whose visibility or confidence is low becomes a gap."""
    doubtful, place = np.zeros(positions.shape[:2], dtype=bool), {name: at for at, name in enumerate(names)}
    for column in columns:
        if (sure := CONFIDENCE.fullmatch(column.name)) and sure[1] in place:
            doubtful[:, place[sure[1]]] |= values[:, column.at] < _LEAST_CONFIDENCE
    if doubtful.any():
        positions[doubtful] = np.nan
        notes.append(
            f"{doubtful.sum()} samples have a confidence below {_LEAST_CONFIDENCE:g}, and were taken as gaps."
        )


def _unit_and_up(
    file: InputFile, columns: list[Column], positions: Floats
) -> tuple[float | None, str | None]:
    """Metres and z up, as we write, unless the header or the positions say otherwise."""
    units = sorted({column.unit for column in columns} - {""})
    if len(units) > 1:
        raise file.error(f"its positions mix the units {' and '.join(units)}.")
    if units and units != ["m"]:
        return length_unit(units[0]), None
    heights = positions[..., 2][~np.isnan(positions[..., 2])]
    extents = np.fmax.reduce(positions, axis=1) - np.fmin.reduce(positions, axis=1)
    if not heights.size or np.nanmax(extents) > 3 or np.abs(heights).max() > 5:
        return 1.0 if units else None, None
    lowest_y = np.fmin.reduce(positions[..., 1], axis=None)
    stands_along_y = abs(lowest_y) < 0.15 and np.nansum(extents[:, 1]) > 1.5 * np.nansum(extents[:, 2])
    return 1.0, None if heights.min() < -0.15 or stands_along_y else "z"


def _table(
    file: InputFile,
    columns: list[Column],
    time: Floats,
    values: Floats,
    options: ReadOptions,
    notes: list[str],
) -> Table:
    labels = [column.name for column in columns]
    angles = [at for at, column in enumerate(columns) if column.unit in ("deg", "degrees", "°")]
    if options.degrees is not None:
        unmarked = (at for at in angle_columns(labels, values) if not columns[at].unit)
        angles = sorted({*angles, *unmarked}) if options.degrees else []
    values[:, angles] = np.radians(values[:, angles])
    if options.degrees is None and looks_like_degrees(labels, values):
        notes.append("Angles were taken as radians, but they look like degrees; see --degrees.")
    # A length's unit stays in its name, as the values stay in that unit.
    kept = [f"{c.name} ({c.unit})" if length_unit(c.unit) not in (None, 1.0) else c.name for c in columns]
    names = unique_names(kept, notes)
    plates = find_plates(labels, time, values, notes)
    source = Source("csv", str(file.path), 1.0, "y" if plates else None, notes=tuple(notes))
    return Table(names, time, values, plates, source, tuple(names[at] for at in angles))


def write_csv(table: Recording | Columns, path: AnyPath) -> None:
    """Write positions, a table, or plain columns of numbers or text. Gaps stay empty.

    Text that a spreadsheet would run gets an apostrophe in front.
    """
    if isinstance(table, Recording):
        names, values = _flattened(table)
        rows = [("time", *names), *np.column_stack([table.time, values]).tolist()]
    else:
        rows = [tuple(table), *table_rows(table)]
    with writing_to(path), Path(path).open("w", encoding="utf-8", errors="replace", newline="") as file:
        writer, template = csv.writer(file), ",".join(["{:z.10g}"] * len(rows[0])) + "\r\n"
        for row in rows:
            # Most rows are plain numbers, which are three times quicker in one go.
            if set(map(type, row)) == {float} and "nan" not in (line := template.format(*row)):
                file.write(line)
            else:
                writer.writerow(map(_cell, row))


def _flattened(recording: Recording) -> tuple[list[str], Floats]:
    names = fitting_names(recording.names, one_line, ["time"] if isinstance(recording, Table) else [])
    if isinstance(recording, Table):
        values = values_as_in_file(recording) if is_raw(recording.source) else recording.values
        # Numbered, as OpenSim does, because _x, _y and _z would read back as positions.
        suffixes = [f"_{number + 1}" for number in range(values.shape[2])] if values.ndim > 2 else [""]
    else:
        values, suffixes = off_origin(recording.positions), ["_x", "_y", "_z"]
    flat = [name + suffix for name in names for suffix in suffixes]
    return flat, values.reshape(len(values), len(flat))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:z.10g}"
    if isinstance(value, int):
        return str(int(value))
    text = str(value)
    return f"'{text}" if FORMULA.match(text) else text
