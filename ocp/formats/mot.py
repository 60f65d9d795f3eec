"""OpenSim motion files: a header and a tab-separated table."""

from pathlib import Path

import numpy as np

from ocp.errors import InputError
from ocp.formats.disk import AnyPath, writing_to
from ocp.formats.table import Table, table_rows


def write_mot(table: Table, path: AnyPath) -> None:
    """Write columns of numbers as they are: `time` first, angles in degrees, y up and z to the right."""
    rows = table_rows(table)
    if (first := next(iter(table))) != "time":
        raise InputError(f"The first column of a .mot file must be 'time', not {first!r}.")
    for name, values in table.items():
        if name.split() != [name]:
            raise InputError(f"A column name in a .mot file must be one word, not {name!r}.")
        if np.asarray(values).dtype.kind not in "biuf":
            raise InputError(f"Column {name!r} must hold numbers to go in a .mot file.")
    lines = [
        "Coordinates",
        "version=1",
        f"nRows={len(rows)}",
        f"nColumns={len(table)}",
        "inDegrees=yes",
        "endheader",
        "\t".join(table),
        *("\t".join(f"{value:z.8f}" for value in row) for row in rows),
    ]
    with writing_to(path):
        Path(path).write_text("\n".join(lines) + "\n", encoding="utf-8")
