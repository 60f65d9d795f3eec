"""A rigid thing that moves with a motion."""

from dataclasses import dataclass

from ocp.arrays import Floats


@dataclass(frozen=True, eq=False)
class MovedBox:
    """A box of `mass` kg and edges `size` (3,), in m, with its world transforms `placements` (T, 4, 4)."""

    mass: float
    size: Floats
    placements: Floats
