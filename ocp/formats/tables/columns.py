"""What the TRC, MOT and CSV formats share: named columns, their limits and their counts."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ocp.errors import InputError
from ocp.files.disk import AnyPath, writing_to
from ocp.formats.parsing import limits
from ocp.formats.parsing.input_file import InputFile
from ocp.formats.parsing.rows import Line, filled_lines, lacks_line_end, last_cell, parse_number

Columns = Mapping[str, ArrayLike]


def table_rows(table: Columns) -> list[tuple[Any, ...]]:
    """The rows, as Python numbers and strings."""
    if not table:
        raise InputError("A table needs at least one column.")
    columns = {name: np.asarray(values) for name, values in table.items()}
    first = next(iter(columns))
    for name, column in columns.items():
        if column.ndim != 1:
            raise InputError(f"Column {name!r} must have one value a row, not the shape {column.shape}.")
        if len(column) != len(columns[first]):
            raise InputError(
                f"Column {name!r} has {len(column)} rows, but {first!r} has {len(columns[first])}."
            )
    return list(zip(*(column.tolist() for column in columns.values()), strict=True))


def opening_lines(file: InputFile) -> list[Line]:
    """Enough of the file to hold any header; nothing if it is not text."""
    try:
        return filled_lines(file.text[:500_000])[:500]
    except InputError:
        return []


def all_lines(file: InputFile) -> list[Line]:
    if (count := file.text.count("\n")) > limits.MOST_SAMPLES:
        raise file.error(f"it has {count:,} lines, and the limit is {limits.MOST_SAMPLES:,}.")
    return filled_lines(file.text)


def header_delimiter(text: str) -> str:
    """What follows the first word of a header row; a later comma may be part of a name."""
    found = re.search(r"[\t;,|]", re.sub(r'"[^"]*"', "", text))
    return found[0] if found else " "


def check_size(file: InputFile, rows: int, count: int, kind: str) -> None:
    """`count` is the number of markers or columns, as `kind` says."""
    file.check_counts(rows, count, kind)
    if not rows:
        raise file.error("it has a header but no rows of data.")
    if not count:
        raise file.error(f"it names no {kind}.")


def padded_rows(file: InputFile, rows: Sequence[Line], width: int, delimiter: str) -> list[Line]:
    """For exporters that end a row after the last marker that was seen. A cut-off last line stays short."""
    whole = rows[:-1] if rows and lacks_line_end(file, rows[-1]) else rows
    padded = [
        (number, text + delimiter * (width - 1 - text.count(delimiter)))
        if (text.count(delimiter) - 1) % 3 == 0 or text.endswith(delimiter)
        else (number, text)
        for number, text in whole
    ]
    return [*padded, *rows[len(whole) :]]


def check_row_count(file: InputFile, rows: Sequence[Line], stated: str | None, notes: list[str]) -> None:
    """A wrong count is common and harmless, unless the last row is unfinished too."""
    declared, unfinished = parse_number(stated or ""), lacks_line_end(file, rows[-1])
    if declared is None or declared == len(rows):
        *earlier, last = (len(last_cell(text).rpartition(".")[2]) for _, text in rows[-20:])
        if unfinished and earlier:
            ends_empty = [text.endswith(("\t", ",", ";")) for _, text in rows[-2:]]
            if last < np.median(earlier) or ends_empty == [False, True]:
                notes.append(f"Line {rows[-1][0]} has no line end and a short last value, which may be cut.")
        return
    if declared > len(rows) and unfinished:
        raise file.error(
            f"the file seems cut short: it stops within row {len(rows)} of {declared:.0f}. "
            "Copy it again, or delete this line; if the line is whole, add a line end.",
            rows[-1][0],
        )
    notes.append(f"The header declares {declared:.0f} rows, but the file holds {len(rows)}; all were read.")


def write_lines(lines: Sequence[str], path: AnyPath) -> None:
    with writing_to(path):
        Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8", errors="replace")
