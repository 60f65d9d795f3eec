"""An NLP whose costs and constraints each look at one node at a time.

At node k the inputs are linear in the variables, z = S_k x + c_k. One shared function derives further
values from them, y = φ(z), such as joint torques. Every term is a small function of w = (z, y).
"""

from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Block:
    """`function(w, parameters)` applied at `nodes`, with one row of `parameters` for each."""

    name: str
    function: ca.Function
    nodes: Ints
    parameters: Floats


@dataclass(frozen=True, eq=False)
class CostBlock(Block):
    """A scalar, summed over the nodes with `weights`. `curvature`, if given, stands in for its Hessian.

    `convex_curvature` does so only far from the solution, where an indefinite Hessian shortens every step.
    """

    weights: Floats
    curvature: ca.Function | None = None
    convex_curvature: ca.Function | None = None


@dataclass(frozen=True, eq=False)
class ConstraintBlock(Block):
    """Rows between `lower` and `upper` (nodes, rows); a row with two infinite bounds is left out.

    IPOPT sees each row divided by its `scale`. A row further than `near` (scaled) from its bounds is
    only checked until it matters. `labels` and `unit` are for diagnosis.
    """

    lower: Floats
    upper: Floats
    scale: Floats
    labels: tuple[str, ...]
    unit: str
    near: float = np.inf

    @cached_property
    def active(self) -> Bools:
        return np.isfinite(self.lower) | np.isfinite(self.upper)

    def scaled(self, values: Floats) -> Floats:
        """The active entries of (nodes, rows), as IPOPT sees them."""
        return (values / self.scale)[self.active]


@dataclass(frozen=True, eq=False)
class NodeProblem:
    """`sampling` stacks the matrices S_k, `offset` (nodes, inputs) holds the c_k, and `derived` is φ.

    With `gauss_newton`, the Hessian leaves out the second derivatives of φ.
    """

    times: Floats
    sampling: sparse.csr_array
    offset: Floats
    derived: ca.Function
    costs: list[CostBlock]
    constraints: list[ConstraintBlock]
    gauss_newton: bool = False

    @property
    def variable_count(self) -> int:
        return int(self.sampling.shape[1])

    def bounds(self) -> tuple[Floats, Floats]:
        lower = [block.scaled(block.lower) for block in self.constraints]
        upper = [block.scaled(block.upper) for block in self.constraints]
        return np.concatenate([[], *lower]), np.concatenate([[], *upper])

    def inputs(self, x: Floats) -> Floats:
        """z at every node."""
        return np.asarray((self.sampling @ x).reshape(self.offset.shape) + self.offset)

    def slacks(self, x: Floats) -> list[Floats]:
        """For each constraint, how far inside its bounds x is (nodes, rows; scaled). NaN is outside."""
        g = self.function(x)[1].full().ravel()
        lower, upper = self.bounds()
        flat = np.where(np.isfinite(g), np.fmin(g - lower, upper - g), -np.inf)
        result, first = [], 0
        for block in self.constraints:
            slack, count = np.full(block.active.shape, np.inf), int(block.active.sum())
            slack[block.active] = flat[first : first + count]
            result.append(slack)
            first += count
        return result

    @cached_property
    def function(self) -> ca.Function:
        """x ↦ (each cost, scaled constraints) as one CasADi graph, which CasADi could differentiate too."""
        x = ca.MX.sym("x", self.variable_count)
        count, size = self.offset.shape
        z = ca.reshape(ca.DM(sparse.csc_matrix(self.sampling)) @ x, size, count) + self.offset.T
        w = ca.vertcat(z, self.derived.map(count)(z))

        def apply(block: Block) -> ca.MX:
            columns = w if len(block.nodes) == count else w[:, block.nodes.tolist()]
            return block.function.map(len(block.nodes))(columns, block.parameters.T)

        costs = [apply(block) @ block.weights for block in self.costs]
        rows = [
            ca.vec(apply(block))[np.flatnonzero(block.active).tolist()]
            * block.scaled(np.ones_like(block.lower))
            for block in self.constraints
        ]
        return ca.Function("problem", [x], [ca.vertcat(ca.MX(0, 1), *costs), ca.vertcat(ca.MX(0, 1), *rows)])
