from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.errors import InputError
from ocp.synthesis.blocks import Rows
from ocp.synthesis.contacts import ContactSchedule
from ocp.synthesis.node import Node
from ocp.synthesis.terms import Constraint, Cost


@dataclass
class Penalty(Cost):
    """Any constraint as a wish: Σ (violation / scale)², which gives way to the hard constraints.

    It is integrated over time where the constraint applies at neighbouring nodes, and counted whole at
    a node that stands alone, so that its strength does not depend on the mesh.
    """

    constraint: Constraint

    @property
    def name(self) -> str:
        return f"Penalty({getattr(self.constraint, 'name', '')})"

    def instants(self, schedule: ContactSchedule) -> list[float]:
        if not isinstance(self.constraint, Constraint):
            raise InputError(f"it needs a Constraint object, not {self.constraint!r}.")
        return [*super().instants(schedule), *self.constraint.instants(schedule)]

    def value(self, node: Node) -> ca.SX:
        rows = Rows.of(self.constraint, node)
        values, total = ca.vec(rows.bounds.values), ca.SX(0)
        spans = node.spans((0, node.schedule.duration))[:, None]
        for sign, bound in ((1, rows.lower), (-1, rows.upper)):
            active = np.isfinite(bound)
            if active.any():
                alone = ~np.roll(active, 1, axis=0) & ~np.roll(active, -1, axis=0) & (self.at is None)
                factors = active * np.where(alone, 1 / spans, 1) / np.square(rows.bounds.scale)
                excess = ca.fmax(sign * (node.given(np.where(active, bound, 0)) - values), 0)
                total += ca.dot(node.given(factors), excess**2)
        return total
