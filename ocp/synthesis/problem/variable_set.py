"""Further unknowns that a term adds to the NLP."""

import math
from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, fields

import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.errors import InputError, check_name, check_whole
from ocp.world.schedule import ContactSchedule

# How many inputs each number of a set gives a node: its value, and then its time derivatives.
ORDERS = {"constant": 1, "nodes": 2, "spline": 3} | {f"{side} steps": 1 for side in SIDES}
COORDINATES, FORCES = "the coordinates", "the forces"  # the sets of every task; no other name has a space
_MOST_NUMBERS = 1000


@dataclass(frozen=True, eq=False)
class VariableSet:
    """Further numbers that the solver chooses. Terms that name the same set share it.

    `scale`, `guess` and the limits are each one number or `size` of them. For steps, all but `scale` may have
    a row for each footstep.

    Args:
        name: by which terms read it and the result stores it.
        size: how many numbers, up to 1000.
        kind: how they vary: "constant"; "nodes", linear in time between the nodes; "spline", as smooth as the
            coordinates; or "right steps" or "left steps", with one value for each footstep of that side.
        scale: their typical size, in the set's own unit.
        guess: where the solver starts, in the set's own unit.
        lower, upper: their limits, in the set's own unit.
    """

    name: str
    size: int = 1
    _: KW_ONLY
    kind: str = "nodes"
    scale: ArrayLike = 1.0
    guess: ArrayLike = 0.0
    lower: ArrayLike = -math.inf
    upper: ArrayLike = math.inf

    def __post_init__(self) -> None:
        if not (isinstance(self.name, str) and self.name.isascii() and self.name.isidentifier()):
            raise InputError(f"A variable set's name must be letters, digits and _, not {self.name!r}.")
        check_whole("size", self.size, 1, _MOST_NUMBERS)
        check_name("kind", self.kind, ORDERS)


def side_of(variables: VariableSet) -> str | None:
    """Whose footsteps a set follows, if any."""
    side = variables.kind.removesuffix(" steps")
    return side if side in SIDES else None


def tables_of(variables: VariableSet, schedule: ContactSchedule) -> tuple[Floats, Floats, Floats, Floats]:
    """The checked scale (size,), and the guess, lower and upper limit (rows, size); a row is a footstep."""
    side = side_of(variables)
    rows = 1 if side is None else sum(step.side == side for step in schedule.footsteps)
    if not rows:
        raise InputError(f"{variables.name} has a value for each {side} footstep, and there is none.")

    def table(field: str, count: int) -> Floats:
        try:
            return np.broadcast_to(
                np.asarray(getattr(variables, field), dtype=float), (count, variables.size)
            )
        except (TypeError, ValueError):
            raise InputError(f"{field} of {variables.name} must be one number or {variables.size}.") from None

    scale, guess, lower, upper = (
        table("scale", 1)[0],
        *(table(key, rows) for key in ("guess", "lower", "upper")),
    )
    if not (np.isfinite(scale).all() and (scale > 0).all() and np.isfinite(guess).all()):
        raise InputError(f"scale and guess of {variables.name} must be finite, and scale positive.")
    if not ((lower <= upper) & (lower < math.inf) & (upper > -math.inf)).all():
        raise InputError(f"nothing lies between lower and upper of {variables.name}.")
    return scale, np.clip(guess, lower, upper), lower, upper


def distinct(sets: Iterable[VariableSet]) -> list[VariableSet]:
    """Terms that ask for the same set share it."""
    found: dict[str, VariableSet] = {}
    for one in sets:
        other = found.setdefault(one.name, one)
        if not all(np.array_equal(getattr(one, key.name), getattr(other, key.name)) for key in fields(one)):
            raise InputError(f"Two terms add different variable sets that are both named {one.name}.")
    return list(found.values())
