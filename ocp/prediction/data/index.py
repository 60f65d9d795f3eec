"""Reads the rows of a corpus's index.csv, however a spreadsheet saved it."""

import csv
from collections.abc import Iterator
from pathlib import Path

from ocp.errors import InputError
from ocp.files.text import read_text

_REQUIRED = ("file", "subject", "split")


def index_rows(path: Path) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line number, and its cells by lower-case column name. Lines above the header are skipped."""
    lines = read_text(path).split("\n")
    above, delimiter, columns = _header(path, lines)
    if twice := [name for name in (*_REQUIRED, "category") if columns.count(name) > 1]:
        raise InputError(f"{path}, line {above}: it has two columns named {twice[0]}.")
    # The added line shows a quote that is never closed, which would swallow every later row.
    rest = [f"{line}\n" for line in (*lines[above:], "")]
    reader, line = csv.reader(rest, delimiter=delimiter, skipinitialspace=True), above + 1
    try:
        for cells in reader:
            # A cell may hold a line break, but no whole row.
            swallowed = any("\n" in cell and cell.count(delimiter) >= len(columns) - 1 for cell in cells)
            if swallowed or (cells and reader.line_num == len(rest)):
                raise InputError(f'{path}, line {line}: a quote (") is not closed.')
            row = dict(zip(columns, (cell.strip() for cell in cells), strict=False))
            if any(row.values()):
                if missing := [name for name in _REQUIRED if not row.get(name)]:
                    raise InputError(f"{path}, line {line}: it has no {' or '.join(missing)}.")
                yield line, row
            line = above + reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}. Is a quote not closed?") from None


def _header(path: Path, lines: list[str]) -> tuple[int, str, list[str]]:
    """Its line number, its delimiter and its names."""
    nearest: list[str] = []
    for number, line in enumerate(lines, 1):
        delimiter = max(",;\t", key=line.count)
        names = [cell.strip().strip('"').strip().lower() for cell in line.split(delimiter)]
        found = [name for name in _REQUIRED if name in names]
        if len(found) == len(_REQUIRED):
            return number, delimiter, names
        nearest = max(nearest, found, key=len)
    missing = " or ".join(name for name in _REQUIRED if name not in nearest)
    raise InputError(f"{path} has no column named {missing}. Its header must name file, subject and split.")
