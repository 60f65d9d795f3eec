from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.arrays import Bools, Floats
from ocp.body import Body
from ocp.errors import InputError
from ocp.synthesis.problem.blocks import BoundRows
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Constraint, Cost
from ocp.synthesis.problem.variable_set import VariableSet
from ocp.world.schedule import ContactSchedule


@dataclass
class Penalty(Cost):
    """Any constraint as a soft one: Σ (violation / scale)², which gives way to the hard constraints.

    It is integrated over time where the constraint applies at neighbouring nodes, and counted whole at a node
    that stands alone, so that its strength does not depend on the mesh.

    Args:
        constraint: any `Constraint`.
    """

    constraint: Constraint

    @property
    def name(self) -> str:
        return f"Penalty({getattr(self.constraint, 'name', '')})"

    def instants(self, schedule: ContactSchedule) -> list[float]:
        if not isinstance(self.constraint, Constraint):
            raise InputError(f"it needs a Constraint object, not {self.constraint!r}.")
        return [*super().instants(schedule), *self.constraint.instants(schedule)]

    def variable_sets(self, body: Body, schedule: ContactSchedule) -> list[VariableSet]:
        return self.constraint.variable_sets(body, schedule)

    def value(self, node: Node) -> ca.SX:
        rows = BoundRows.of(self.constraint, node)
        values, total = ca.vec(rows.bounds.values), ca.SX(0)
        for sign, bound in ((1, rows.lower), (-1, rows.upper)):
            active = np.isfinite(bound)
            if active.any():
                factors = self._shares(node, active) / np.square(rows.bounds.scale)
                excess = ca.fmax(sign * (node.given(np.where(active, bound, 0)) - values), 0)
                total += ca.dot(node.given(factors), excess**2)
        return total

    def _shares(self, node: Node, active: Bools) -> Floats:
        """What turns the nodes' weights in this cost into those of each row (nodes, rows)."""
        duration = node.schedule.duration
        start, end = self.window(duration)
        if start == end:
            return active.astype(float)
        padded = np.pad(active, ((1, 1), (0, 0)), mode="wrap" if node.schedule.periodic else "constant")
        first, last = np.clip(self.constraint.window(duration), start, end)
        wanted = active * np.where(padded[:-2] | padded[2:], node.spans((first, last))[:, None], 1)
        own = node.spans((start, end))[:, None]
        return np.asarray(np.divide(wanted, own, out=np.zeros_like(wanted), where=own > 0))
