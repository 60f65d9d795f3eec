"""An NLP whose costs and constraints each look at one node at a time.

At node k the inputs are linear in the variables, z = S_k x + c_k. One shared function derives further
values from them, y = φ(z), such as joint torques. Every term is a small function of w = (z, y).
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Bools, Floats, Ints
from ocp.nlp.kernels.tape import in_lanes
from ocp.nlp.node_functions import node_function

_BY_NODE = ("nodes", "parameters", "weights", "lower", "upper", "multipliers")


@dataclass(frozen=True, eq=False)
class Block:
    """`function(w, parameters)` gives its rows at `nodes`, with one row of `parameters` for each."""

    name: str
    function: ca.Function
    nodes: Ints
    parameters: Floats

    @cached_property
    def active(self) -> Bools:
        """Which rows count (nodes, rows)."""
        return np.ones((len(self.nodes), self.function.nnz_out(0)), dtype=bool)

    def at(self, kept: Bools) -> Self:
        """The same at some of its nodes."""
        tables = {name: getattr(self, name, None) for name in _BY_NODE}
        return replace(self, **{name: table[kept] for name, table in tables.items() if table is not None})


@dataclass(frozen=True, eq=False)
class CostBlock(Block):
    """One row, summed over the nodes with `weights`."""

    weights: Floats

    def cost(self, rows: Floats) -> float:
        return float(self.weights @ rows[:, 0])

    def derivatives(self, rows: Floats) -> tuple[Floats, Floats]:
        """The cost's first and second derivative with respect to each row."""
        return self.weights[:, None], np.zeros((1, 1))


@dataclass(frozen=True, eq=False)
class _Bounded(Block):
    lower: Floats
    upper: Floats
    scale: Floats

    @cached_property
    def active(self) -> Bools:
        return np.isfinite(self.lower) | np.isfinite(self.upper)


@dataclass(frozen=True, eq=False)
class SquaresBlock(_Bounded):
    """The squares of how far the rows, over `scale`, are outside `lower` and `upper`, summed with `weights`.

    If `convex`, the Hessian leaves out the rows' own curvature. The squares' counts within `edge` of a
    bound too, or steps would bounce between the two sides of a band.
    """

    weights: Floats
    convex: bool = False
    edge: float = 0.0

    def cost(self, rows: Floats) -> float:
        return float(self.weights @ np.square(self._excess(rows)).sum(axis=1))

    def derivatives(self, rows: Floats) -> tuple[Floats, Floats]:
        factor, edge = 2 * self.weights[:, None] / self.scale, self.edge * self.scale
        binding = (rows <= self.lower + edge) | (rows >= self.upper - edge)
        return factor * self._excess(rows), factor * binding / self.scale

    def _excess(self, rows: Floats) -> Floats:
        return np.where(self.active, rows - np.clip(rows, self.lower, self.upper), 0) / self.scale


@dataclass(frozen=True, eq=False)
class ConstraintBlock(_Bounded):
    """Rows between `lower` and `upper` (nodes, rows); a row with two infinite bounds is left out.

    IPOPT sees each row divided by its `scale`. A row further than `near` (scaled) from its bounds is
    only checked until it matters. `labels` and `unit` are for diagnosis. `multipliers` (nodes, rows) are
    those of the scaled rows, as far as they are known.
    """

    labels: tuple[str, ...]
    unit: str
    near: float = np.inf
    multipliers: Floats | None = None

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
    costs: list[CostBlock | SquaresBlock]
    constraints: list[ConstraintBlock]
    gauss_newton: bool = False

    @property
    def variable_count(self) -> int:
        return int(self.sampling.shape[1])

    def bounds(self) -> tuple[Floats, Floats]:
        lower = [block.scaled(block.lower) for block in self.constraints]
        upper = [block.scaled(block.upper) for block in self.constraints]
        return np.concatenate([[], *lower]), np.concatenate([[], *upper])

    def multipliers(self) -> Floats:
        known = (
            np.broadcast_to(0.0 if b.multipliers is None else b.multipliers, b.active.shape)[b.active]
            for b in self.constraints
        )
        return np.concatenate([[], *known])

    def with_multipliers(self, multipliers: Floats) -> "NodeProblem":
        blocks, first = [], 0
        for block in self.constraints:
            table = np.zeros(block.active.shape)
            table[block.active] = multipliers[first : (first := first + block.active.sum())]
            blocks.append(replace(block, multipliers=table))
        return replace(self, constraints=blocks)

    def inputs(self, x: Floats) -> Floats:
        """z at every node."""
        return np.asarray((self.sampling @ x).reshape(self.offset.shape) + self.offset)

    def evaluated(self, x: Floats) -> tuple[Floats, list[Floats]]:
        """w at every node, and the rows of each cost and then of each constraint."""
        if (latest := self._latest.get(key := x.tobytes())) is None:
            z = self.inputs(x)
            w = np.hstack([z, in_lanes(node_function(self.derived).values, z)])
            blocks: list[Block] = [*self.costs, *self.constraints]
            rows = [in_lanes(node_function(b.function).values, w[b.nodes], b.parameters) for b in blocks]
            self._latest.clear()
            latest = self._latest[key] = w, rows
        return latest

    @cached_property
    def _latest(self) -> dict[bytes, tuple[Floats, list[Floats]]]:
        return {}

    def cost(self, x: Floats) -> float:
        return sum(block.cost(rows) for block, rows in zip(self.costs, self.evaluated(x)[1], strict=False))

    def rows(self, x: Floats) -> Floats:
        """The constraints as IPOPT sees them."""
        pairs = zip(self.constraints, self.evaluated(x)[1][len(self.costs) :], strict=True)
        return np.concatenate([[], *(block.scaled(rows) for block, rows in pairs)])

    def slacks(self, x: Floats) -> list[Floats]:
        """For each constraint, how far inside its bounds x is (nodes, rows; scaled). NaN is outside."""
        found = []
        for block, rows in zip(self.constraints, self.evaluated(x)[1][len(self.costs) :], strict=True):
            known = np.where(np.isfinite(rows), rows, 0)
            inside = np.minimum(known - block.lower, block.upper - known) / block.scale
            found.append(np.where(np.isfinite(rows) | ~block.active, inside, -np.inf))
        return found
