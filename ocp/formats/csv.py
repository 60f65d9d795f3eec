"""Comma-separated tables with one header row."""

import csv
from pathlib import Path

from ocp.formats.disk import AnyPath, writing_to
from ocp.formats.table import Table, table_rows

_FORMULA_STARTS = ("=", "+", "-", "@")


def write_csv(table: Table, path: AnyPath) -> None:
    """Write columns of numbers or text. Text that a spreadsheet would run gets an apostrophe in front."""
    rows = [tuple(table), *table_rows(table)]
    with writing_to(path), Path(path).open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows(map(_cell, row) for row in rows)


def _cell(value: object) -> str:
    if isinstance(value, int | float):
        return f"{value:z.10g}" if isinstance(value, float) else str(int(value))
    # Names come from other people's files, and spreadsheets skip blanks before a formula.
    text = str(value)
    return f"'{text}" if text.lstrip().startswith(_FORMULA_STARTS) else text
