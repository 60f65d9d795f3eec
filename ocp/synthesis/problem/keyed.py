"""What the elements that follow a table over time have in common."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import casadi as ca
import numpy as np

from ocp.errors import InputError, check_number
from ocp.synthesis.problem.element import Element
from ocp.synthesis.problem.node import Node, data_of
from ocp.world.schedule import ContactSchedule

_MOST_TIMES = 100_000
_MOST_KNOTS = 12  # a longer table is a sampled curve, and has no corners to follow


@dataclass(kw_only=True)
class Keyed(Element):
    """With `times` (s) it has a value for each. It is linear between them, and level before and after."""

    times: Sequence[float] = ()

    def instants(self, schedule: ContactSchedule) -> list[float]:
        if np.ndim(self.times) != 1 or len(self.times) > _MOST_TIMES:
            raise InputError(f"times must be a list of at most {_MOST_TIMES:,} numbers, in seconds.")
        times = [check_number("times", time, 0, schedule.duration + 1e-9, "s") for time in self.times]
        if (np.diff(times) <= 0).any():
            raise InputError("times must rise.")
        return super().instants(schedule) + (times if len(times) <= _MOST_KNOTS else [])

    def retimed(self, clock: Callable[[float], float]) -> Self:
        return replace(super().retimed(clock), times=[clock(time) for time in self.times])

    def _following(self, node: Node, field: str, shape: tuple[int, ...], what: str) -> ca.SX:
        given: Any = getattr(self, field)
        try:
            values = np.array(given, dtype=float)
        except (TypeError, ValueError):
            values = np.array(np.nan)
        if (
            values.shape != (len(self.times),) * bool(len(self.times)) + shape
            or not np.isfinite(values).all()
        ):
            each = (
                f" for each of the {len(self.times)} times"
                if len(self.times)
                else ", or one for each of times"
            )
            raise InputError(f"{field} must be {what}{each}.")
        columns = values.reshape(max(len(self.times), 1), -1).T
        times = self.times if len(self.times) else [0.0]
        return data_of(node, np.column_stack([np.interp(node.times, times, column) for column in columns]))
