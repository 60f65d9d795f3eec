"""Named columns over time: joint angles, torques or ground forces, as in MOT and STO files."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, check_name
from ocp.motion.markers import ForcePlate
from ocp.motion.source import Source


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """Columns of numbers, with the file's own names, axes and signs.

    Args:
        names: of the C columns.
        time: (T,) in seconds. It may be uneven.
        values: (T, C), or (T, C, K) for vectors or quaternions. Angles are in radians.
        plates: the columns that describe ground forces, each a `ForcePlate` in metres with z up.
        source: where it was read from, with `notes`.
        in_degrees: the columns that the file held in degrees, so that a writer can give them back that way.
    """

    names: tuple[str, ...]
    time: Floats
    values: Floats
    plates: tuple[ForcePlate, ...] = ()
    source: Source | None = None
    in_degrees: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if np.ndim(self.time) != 1:
            raise InputError(f"time must have shape (rows,), not {np.shape(self.time)}.")
        shape, expected = np.shape(self.values), (len(self.time), len(self.names))
        if shape[:2] != expected or len(shape) > 3:
            raise InputError(f"values must have shape {expected}, or one axis more, not {shape}.")

    def __repr__(self) -> str:
        return f"<Table: {len(self.names)} columns, {len(self.time)} rows>"

    def column(self, name: str) -> Floats:
        """The values of one column.

        Args:
            name: one of `names`.
        """
        return self.values[:, self.names.index(check_name("column", name, self.names))]
