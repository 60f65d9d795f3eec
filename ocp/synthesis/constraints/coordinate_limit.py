"""What the limits on angles, speeds and torques have in common."""

import math
from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.body.body import BASE
from ocp.body.links import Coordinate
from ocp.errors import InputError, check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Constraint


@dataclass
class CoordinateLimit(Constraint):
    """Limits one coordinate or several; with none named, all 37 joints.

    With neither `lower` nor `upper`, the limits are the body's own. The solver stays slightly inside
    them, so that they hold between its nodes too, unless `between_nodes` is off.
    """

    coordinate: str | Sequence[str] | None = None
    lower: float | None = None
    upper: float | None = None
    between_nodes: bool = True

    @abstractmethod
    def natural(self, coordinate: Coordinate) -> tuple[float, float]:
        """The body's own limits."""

    def table(self, node: Node) -> tuple[list[int], list[str], Floats, Floats]:
        """The coordinates' indices and names, and their lower and upper limits."""
        body = node.body
        chosen = body.coordinate_names[BASE:] if self.coordinate is None else self.coordinate
        names = [chosen] if isinstance(chosen, str) else list(chosen)
        if not names:
            raise InputError("coordinate is an empty list.")
        indices = [body.index(name) for name in names]
        if self.lower is None and self.upper is None:
            limits = [self.natural(body.coordinates[index]) for index in indices]
        else:
            lower = -math.inf if self.lower in (None, -math.inf) else check_number("lower", self.lower)
            upper = math.inf if self.upper in (None, math.inf) else check_number("upper", self.upper)
            limits = [(lower, upper)] * len(indices)
        lowers, uppers = np.array(limits).T
        return indices, names, lowers, uppers


def magnitude(lower: Floats, upper: Floats) -> Floats:
    """The size of the larger finite limit of each row, and at least 1."""
    return np.nan_to_num(np.abs([lower, upper]), posinf=0).max(axis=0).clip(min=1)


def unit_of(node: Node, indices: Sequence[int], hinge: str, slide: str) -> str:
    units = {slide if node.body.coordinates[index].slides else hinge for index in indices}
    return " or ".join(sorted(units))


def check_radians(node: Node, index: int, value: float) -> None:
    coordinate = node.body.coordinates[index]
    if math.isfinite(coordinate.range[0]) and 2 * math.pi < abs(value) < math.inf:
        raise InputError(
            f"angles are in radians: {value:g} for {coordinate.name} looks like degrees. "
            f"Use {math.radians(value):.3g}."
        )
