"""Tables of named columns, as the CSV and OpenSim writers take them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ocp.errors import InputError

Table = Mapping[str, ArrayLike]


def table_rows(table: Table) -> list[tuple[Any, ...]]:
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
