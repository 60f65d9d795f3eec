"""The header of a CSV file: where it is, and the name and unit of each column."""

import re
from dataclasses import dataclass, replace

from ocp.formats.parsing.rows import BLANKS, Line, parse_number, split_cells
from ocp.formats.tables.columns import header_delimiter

# Spreadsheets skip blanks before a formula. Apostrophes count too, so that reading can take ours off again.
FORMULA = re.compile(r"['\s]*[=+\-@]")
TIME = re.compile(r"#? ?(t|time|times|timestamp|seconds)([_ ](?P<unit>s|sec|seconds|ms))?", re.IGNORECASE)
FRAME = re.compile(r"#? ?frames?([_ ]?(#|no\.?|number|index))?", re.IGNORECASE)
_UNIT = re.compile(r"s|sec|seconds|ms|mm|cm|m|in|deg|degrees|°|rad|radians", re.IGNORECASE)
COORDINATE = re.compile(r"(.+)[_.: ]([xyz])", re.IGNORECASE)
CONFIDENCE = re.compile(
    r"(.+)[_.: ](visibility|vis|v|presence|confidence|conf|c|score|likelihood)", re.IGNORECASE
)
_WORD = re.compile(r"(?!nan$|n/?a$|null$|none$)[^\W\d]", re.IGNORECASE)
_WIDEST_SEARCH = 100_000  # characters of a row in which to look for the time column
_WITH_UNIT = re.compile(rf"(.*\S) ?[(\[]({_UNIT.pattern})[)\]]", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    at: int
    name: str
    unit: str


def header_index(lines: list[Line]) -> int | None:
    """The last row with a time or frame column, or with points, before the numbers start; titles may
    stand above it.
    """
    found = None
    for at, (_, text) in enumerate(lines[:50]):
        cells = [cell for cell in split_cells(text[:_WIDEST_SEARCH], header_delimiter(text)) if cell]
        if header_delimiter(text) == BLANKS and ":" in text:  # such as a BVH file's Frame Time
            continue
        if (
            found is not None
            and at <= found + 2
            and any(parse_number(cell) is not None for cell in cells[:2])
        ):
            return found
        names = (_name_and_unit(cell)[0] for cell in cells if found != at - 1 or not _UNIT.fullmatch(cell))
        if (len(cells) > 1 and any(TIME.fullmatch(name) or FRAME.fullmatch(name) for name in names)) or (
            found is None and _names_points(cells)
        ):
            found = at
    return None


def _names_points(cells: list[str]) -> bool:
    """Whether a row has the x and y of several points. Pose estimators often write no time beside them."""
    axes = [parts[2].lower() for cell in cells if (parts := COORDINATE.fullmatch(_name_and_unit(cell)[0]))]
    return min(axes.count("x"), axes.count("y")) >= 3


def _name_and_unit(cell: str) -> tuple[str, str]:
    if cell.startswith("'") and FORMULA.match(cell):
        cell = cell[1:]
    parts = _WITH_UNIT.fullmatch(cell)
    return (parts[1], parts[2].lower()) if parts else (cell, "")


def read_columns(lines: list[Line]) -> tuple[list[Column], list[Line]]:
    """The header's columns, with units from brackets or a second row, and the rows of numbers."""
    delimiter = header_delimiter(lines[0][1])
    cells = split_cells(lines[0][1], delimiter)
    while not cells[-1]:
        cells.pop()
    columns = [Column(at, *_name_and_unit(cell)) for at, cell in enumerate(cells)]
    units = [cell.strip("()[]").lower() for cell in split_cells(lines[1][1], delimiter)]
    if len(lines) > 2 and all(parse_number(unit) is None for unit in units):
        units = [unit if _UNIT.fullmatch(unit) else "" for unit in units] + [""] * len(columns)
        return [replace(column, unit=column.unit or units[column.at]) for column in columns], lines[2:]
    return columns, lines[1:]


def without_text_columns(
    columns: list[Column], rows: list[Line], delimiter: str, notes: list[str]
) -> tuple[list[Column], list[Line]]:
    """Leave out columns such as a subject's name or remarks, in which no row holds a number."""
    first = split_cells(rows[0][1], delimiter)
    worded = [column for column, cell in zip(columns, first, strict=False) if _WORD.match(cell)]
    if not worded:
        return columns, rows
    table = [split_cells(text, delimiter) for _, text in rows]
    if any(len(cells) < len(columns) for cells in table):
        return columns, rows  # for the parser to refuse
    text_at = {
        column.at
        for column in worded
        if not (TIME.fullmatch(column.name) or COORDINATE.fullmatch(column.name))
        and all(parse_number(cells[column.at]) is None for cells in table)
    }
    notes += [f"The column {columns[at].name!r} holds text and was left out." for at in sorted(text_at)]
    kept = [column for column in columns if column.at not in text_at]
    numeric = [
        (number, delimiter.join(f'"{cell}"' for at, cell in enumerate(cells) if at not in text_at))
        for (number, _), cells in zip(rows, table, strict=True)
    ]
    return [replace(column, at=at) for at, column in enumerate(kept)], numeric
