"""OpenSim's MOT and STO files: a header, then a table whose first column is time."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.files.disk import AnyPath
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.parsing.names import fitting_names, unique_names, unquoted_line
from ocp.formats.parsing.rows import Line, parse_rows, split_cells
from ocp.formats.tables.angles import angle_columns, looks_like_degrees, values_as_in_file
from ocp.formats.tables.clock import check_time
from ocp.formats.tables.columns import (
    Columns,
    all_lines,
    check_row_count,
    check_size,
    header_delimiter,
    opening_lines,
    table_rows,
    write_lines,
)
from ocp.formats.tables.plates import find_plates
from ocp.motion import Source, Table

_END = re.compile(r"\W*end_? ?header\W*$", re.IGNORECASE)
_KEY = re.compile(
    r"\W*(version|nrows|ncolumns|datarows|datacolumns|indegrees|datatype)\b\W+(\w+)", re.IGNORECASE
)
_NAMES_ROW = re.compile(r'\W*time"?[\s,;|]+[^\s=]', re.IGNORECASE)
_ANSWERS = {
    "yes": True,
    "y": True,
    "true": True,
    "1": True,
    "no": False,
    "n": False,
    "false": False,
    "0": False,
}
_CELL_TYPES = {3: "Vec3", 4: "Quaternion", 6: "SpatialVec"}
_CELL_SIZES = {"double": 1, "quaternion": 4, "spatialvec": 6, "unitvec3": 3} | {
    f"vec{n}": n for n in range(2, 13)
}


def recognises(file: InputFile) -> bool:
    return any(
        _END.match(text)
        or ((key := _KEY.match(text)) and key[1].lower() in ("nrows", "indegrees", "datarows"))
        for _, text in opening_lines(file)
    )


def read(file: InputFile, options: ReadOptions) -> Table:
    notes: list[str] = []
    header, (names_line, names_text), rows = _sections(file)
    keys = {key[1].lower(): key[2].lower() for text in header if (key := _KEY.match(text))}
    labels = _labels(names_text)
    times = [at for at, label in enumerate(labels) if re.fullmatch(r"(?i)\W*time\W*(s|sec)?\W*", label)]
    if not times:
        raise file.error("the row of column names, with 'time' among them, should be here.", names_line)
    check_size(file, len(rows), len(labels) - 1, "columns")
    check_row_count(file, rows, keys.get("nrows") or keys.get("datarows"), notes)
    if (declared := keys.get("ncolumns") or keys.get("datacolumns")) not in (None, str(len(labels))):
        notes.append(f"The header declares {declared} columns, but the file holds {len(labels)}.")
    del labels[times[0]]
    time, values = _numbers(file, rows, len(labels), times[0], keys.get("datatype", "double"))
    check_time(file, rows, time)
    if options.fps:
        time = time[0] + np.arange(len(time)) / options.fps

    names = unique_names(labels, notes)
    angles = angle_columns(labels, values, title=header[0] if header and "." not in header[0] else "")
    degrees = options.degrees
    if degrees is None and angles:
        degrees = _in_degrees(file, keys, header, looks_like_degrees(labels, values), notes)
    angles = angles if degrees else []
    values[:, angles] = np.radians(values[:, angles])
    plates = find_plates(labels, time, values, notes)
    is_sto = file.suffix == ".sto" or (file.suffix != ".mot" and values.ndim > 2)
    source = Source("sto" if is_sto else "mot", str(file.path), unit=1.0, up="y", notes=tuple(notes))
    return Table(names, time, values, plates, source, tuple(names[at] for at in angles))


def _sections(file: InputFile) -> tuple[list[str], Line, list[Line]]:
    """The header, the row of names and the rows of numbers."""
    lines = all_lines(file)
    texts = [text for _, text in lines[:500]]
    starts = [at + 1 for at, text in enumerate(texts) if _END.match(text)]
    starts = starts or [at for at, text in enumerate(texts) if _NAMES_ROW.match(text)]
    if not starts or starts[-1] == len(lines):
        raise file.error("no row of column names follows the header, which should end with 'endheader'.")
    return texts[: starts[-1]], lines[starts[-1]], lines[starts[-1] + 1 :]


def _labels(text: str) -> list[str]:
    delimiter = header_delimiter(text.strip())
    labels = split_cells(text.strip(), delimiter)
    if delimiter == "\t":  # OpenSim's older reader parts names at any blank, and some files rely on that
        return [
            label for label in (text.split() if re.match(r"(?i)time +\w", labels[0]) else labels) if label
        ]
    while labels and not labels[-1]:
        labels.pop()
    return labels


def _numbers(
    file: InputFile, rows: list[Line], columns: int, time_at: int, kind: str
) -> tuple[Floats, Floats]:
    if (size := _CELL_SIZES.get(kind)) is None:
        raise file.error(f"DataType={kind} cannot be read; double, Vec3, Quaternion and SpatialVec can.")
    if size == 1:
        values = parse_rows(file, rows, columns + 1, gaps=True)
        return values[:, time_at], np.delete(values, time_at, axis=1)
    if time_at:
        raise file.error(f"time must be the first column where DataType={kind}.")
    check_size(file, len(rows) * size, columns, "columns")
    flat = [(number, re.sub(r'[,;"~\[\]()]', " ", text)) for number, text in rows]
    values = parse_rows(file, flat, columns * size + 1, gaps=True, delimiter=" ")
    return values[:, 0], values[:, 1:].reshape(len(rows), columns, size)


def _in_degrees(
    file: InputFile, keys: dict[str, str], header: Sequence[str], large: bool, notes: list[str]
) -> bool:
    """The key decides; without it a sentence in the header, the size of the angles, or the file's age."""
    sentence = re.search(r"angles are in (degrees|radians)", " ".join(header).lower())
    said = sentence[1] == "degrees" if sentence else None
    if "indegrees" in keys:
        if (stated := _ANSWERS.get(keys["indegrees"])) is None:
            raise file.error(f"inDegrees must be yes or no, not {keys['indegrees']!r}.")
        if sentence and said != stated:
            notes.append(
                f"The header has inDegrees={keys['indegrees']} but says that angles are in {sentence[1]}. "
                "The key was followed; --degrees or --radians overrides it."
            )
        elif large and not stated:
            notes.append("The header has inDegrees=no, but the angles look like degrees; see --degrees.")
        return stated
    degrees = said if said is not None else large or keys.get("version", "0") == "0"
    notes.append(
        f"The header has no inDegrees key; angles were taken as {'degrees' if degrees else 'radians'}. "
        "--degrees or --radians overrides that."
    )
    return degrees


def write_mot(table: Table | Columns, path: AnyPath) -> None:
    """Write a MOT or STO file. A `Table` gets degrees back where its own file had them.

    Plain columns are written as they are: `time` first, angles in degrees, y up and z to the right.
    """
    if not isinstance(table, Table):
        names, time, values = _checked_columns(table)
        in_degrees, is_motion = True, True
    else:
        names, time, values = table.names, table.time, values_as_in_file(table)
        in_degrees, is_motion = bool(table.in_degrees), Path(path).suffix.lower() != ".sto"
    size = values.shape[2] if values.ndim > 2 else 1
    header = ["Coordinates" if is_motion else "Table", "version=1"]
    if size > 1:
        header = [f"DataType={_CELL_TYPES.get(size, f'Vec{size}')}", "version=3"]
    template = "\t".join(["%.12g", *[",".join(["%.12g"] * size)] * len(names)])
    numbers = np.column_stack([time, values.reshape(len(time), size * len(names))]) + 0.0  # no -0
    lines = [
        *header,
        f"nRows={len(time)}",
        f"nColumns={len(names) + 1}",
        f"inDegrees={'yes' if in_degrees else 'no'}",
        "endheader",
        "\t".join(["time", *fitting_names(names, _one_word, ["time"])]),
        *((template % tuple(row)).replace("nan", "NaN") for row in numbers.tolist()),
    ]
    write_lines(lines, path)


def _one_word(name: str) -> str:
    """OpenSim's `Storage` parts names at a space, which puts every later column under another name."""
    return re.sub(r"\s", "_", unquoted_line(name))


def _checked_columns(table: Columns) -> tuple[tuple[str, ...], Floats, Floats]:
    rows = table_rows(table)
    if (first := next(iter(table))) != "time":
        raise InputError(f"The first column of a .mot file must be 'time', not {first!r}.")
    for name, values in table.items():
        if name.split() != [name]:
            raise InputError(f"A column name in a .mot file must be one word, not {name!r}.")
        if np.asarray(values).dtype.kind not in "biuf":
            raise InputError(f"Column {name!r} must hold numbers to go in a .mot file.")
    numbers = np.array(rows, dtype=float).reshape(len(rows), len(table))
    return tuple(table)[1:], numbers[:, 0], numbers[:, 1:]
