from dataclasses import dataclass

import numpy as np

from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.synthesis.problem.variable_set import ORDERS, VariableSet, side_of, tables_of
from ocp.world.schedule import nearest_steps


@dataclass
class VariableRange(Constraint):
    """The limits of a variable set. One that is no function of time needs each only at a single node."""

    variables: VariableSet

    @property
    def name(self) -> str:
        return f"Range({self.variables.name})"

    def bounds(self, node: Node) -> Bounds:
        scale, _, lower, upper = tables_of(self.variables, node.schedule)
        side = side_of(self.variables)
        rows = (
            np.zeros(len(node.times), dtype=int)
            if side is None
            else nearest_steps(node.schedule, side, node.times)
        )
        held = np.full(len(rows), ORDERS[self.variables.kind] > 1)
        held[np.unique(rows, return_index=True)[1]] = True
        held = held[:, None] & (lower < upper)[rows]
        lower, upper = np.where(held, lower[rows], -np.inf), np.where(held, upper[rows], np.inf)
        return Bounds(node.variable(self.variables.name), lower, upper, scale=scale)
