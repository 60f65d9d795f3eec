"""Exact sparse derivatives of a `NodeProblem`, taken per node and chained through the constant sampling.

With W = dw/dx at a node, terms t(w) with multipliers λ, and μ = λᵀ dt/dy:

    Jacobian = dt/dw W          Hessian = Wᵀ (λᵀ d²t/dw² + μᵀ d²φ/dz²) W

So φ, the costly part, is differentiated once for all terms, and only with respect to one node's inputs.
"""

from collections.abc import Iterable, Iterator, Sequence

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Bools, Floats, Ints
from ocp.nlp.mapped import Mapped
from ocp.nlp.problem import Block, CostBlock, NodeProblem


def _weighted_hessian(values: ca.SX, inputs: list[ca.SX], count: int, given: ca.SX | None = None) -> Mapped:
    """Of multipliersᵀ values with respect to the first input, or `given` times the one multiplier."""
    multipliers = ca.SX.sym("multipliers", values.numel())
    hessian = (
        ca.hessian(ca.dot(multipliers, values), inputs[0])[0] if given is None else multipliers[0] * given
    )
    return Mapped([*inputs, multipliers], ca.triu(hessian), count)


class _Term:
    """A block's derivatives with respect to w. Its rows start at `first_row` of a node's Jacobian."""

    def __init__(self, block: Block, first_row: int) -> None:
        inputs = block.function.sx_in()
        values = block.function(*inputs)
        self.block = block
        self.rows = slice(first_row, first_row + values.numel())
        self.jacobian = Mapped(inputs, ca.jacobian(values, inputs[0]), len(block.nodes))
        given = block.curvature(*inputs) if isinstance(block, CostBlock) and block.curvature else None
        self.hessian = _weighted_hessian(values, inputs, len(block.nodes), given)


class _Scatter:
    """Adds the nonzeros of several per-node sparse matrices into one dense matrix a node."""

    def __init__(self, shape: tuple[int, int], count: int, parts: Sequence[tuple[Ints, Ints, Ints]]) -> None:
        places = [rows * shape[1] + columns for _, rows, columns in parts]
        self._shape, self._count = shape, count
        self._places = np.unique(np.concatenate(places))
        self._slots = [
            np.ix_(nodes, np.searchsorted(self._places, place))
            for (nodes, _, _), place in zip(parts, places, strict=True)
        ]

    def __call__(self, values: Iterable[Floats | float]) -> Iterator[Floats]:
        """Yields the same array for every node, refilled."""
        total = np.zeros((self._count, len(self._places)))
        for slots, part in zip(self._slots, values, strict=False):
            total[slots] += part
        dense = np.zeros(self._shape)
        for nonzeros in total:
            dense.ravel()[self._places] = nonzeros
            yield dense


class _Gather:
    """Adds one small dense matrix a node into the nonzeros of a large sparse matrix."""

    def __init__(self, shape: tuple[int, int], parts: Iterable[tuple[Ints, Ints, Bools]]) -> None:
        self._masks, keys = [], []
        for rows, columns, mask in parts:
            self._masks.append(mask)
            keys.append((rows[:, None] + columns.astype(np.int64) * shape[0])[mask])
        ordered = np.sort(np.concatenate(keys))
        distinct = ordered[np.diff(ordered, prepend=-1) > 0]
        self._slots = [np.searchsorted(distinct, key).astype(np.int32) for key in keys]
        starts = np.searchsorted(distinct, np.arange(shape[1] + 1) * shape[0])
        self.sparsity = ca.Sparsity(*shape, starts.tolist(), (distinct % max(shape[0], 1)).tolist())

    def __call__(self, matrices: Iterable[Floats]) -> Floats:
        nonzeros = np.zeros(self.sparsity.nnz())
        for slots, mask, matrix in zip(self._slots, self._masks, matrices, strict=True):
            nonzeros[slots] += matrix[mask]
        return nonzeros


class _Chain:
    """One node's Wᵀ, over the few variables (`columns`) that reach the node."""

    def __init__(self, sampling: sparse.csr_array) -> None:
        self.columns = np.unique(sampling.indices)
        self.transposed = sparse.csr_array(sampling[:, self.columns].T)

    def __call__(self, derived_jacobian: Floats, matrix: Floats, structure: bool = False) -> Floats:
        """Wᵀ `matrix`. With `structure`, positive inputs give positive results wherever not always zero."""
        size = self.transposed.shape[1]
        wrt_inputs = matrix[:size] + derived_jacobian.T @ matrix[size:]
        return np.asarray((abs(self.transposed) if structure else self.transposed) @ wrt_inputs)


class NodeDerivatives:
    """The gradient, the constraint Jacobian and the Hessian of the Lagrangian, for IPOPT."""

    def __init__(self, problem: NodeProblem) -> None:
        self._problem = problem
        count, size = problem.offset.shape
        every_node = np.arange(count)
        self._chains = [_Chain(problem.sampling[k * size : (k + 1) * size]) for k in every_node]

        z = problem.derived.sx_in(0)
        y = problem.derived(z)
        width = size + y.numel()
        self._derived = Mapped([z], ca.densify(y), count)
        self._derived_jacobian = Mapped([z], ca.jacobian(y, z), count)
        self._derived_hessian = _weighted_hessian(
            y, [z], count, ca.SX(size, size) if problem.gauss_newton else None
        )

        self._terms: list[_Term] = []
        row_count = 0
        for block in (*problem.costs, *problem.constraints):
            self._terms.append(_Term(block, row_count))
            row_count = self._terms[-1].rows.stop
        self._number_rows(count, row_count)

        first = [(t.block.nodes, t.jacobian.columns, t.jacobian.rows + t.rows.start) for t in self._terms]
        second = [(t.block.nodes, t.hessian.rows, t.hessian.columns) for t in self._terms]
        second.append((every_node, self._derived_hessian.rows, self._derived_hessian.columns))
        derived = [(every_node, self._derived_jacobian.rows, self._derived_jacobian.columns)]
        self._term_jacobians = _Scatter((width, row_count), count, first)
        self._term_hessians = _Scatter((width, width), count, second)
        self._derived_jacobians = _Scatter((y.numel(), size), count, derived)
        self._find_sparsity()
        self._x: Floats = np.empty(0)

    def _number_rows(self, count: int, row_count: int) -> None:
        """For each term row at each node: its weight in the cost, or its number and scale in g."""
        self._cost_weights = np.zeros((count, row_count))
        self._row_numbers = np.full((count, row_count), -1)
        self._row_factors = np.zeros((count, row_count))
        costs, constraints = self._problem.costs, self._problem.constraints
        for cost, term in zip(costs, self._terms, strict=False):
            self._cost_weights[cost.nodes, term.rows] = cost.weights[:, None]
        self._constraint_count = 0
        for block, term in zip(constraints, self._terms[len(costs) :], strict=True):
            numbers = self._constraint_count + np.cumsum(block.active).reshape(block.active.shape) - 1
            self._row_numbers[block.nodes, term.rows] = np.where(block.active, numbers, -1)
            self._row_factors[block.nodes, term.rows] = block.active / block.scale
            self._constraint_count += int(block.active.sum())

    def _find_sparsity(self) -> None:
        """Runs the assembly on ones, which cannot cancel."""
        ones, variables = [1.0] * (len(self._terms) + 1), self._problem.variable_count
        derived = next(self._derived_jacobians(ones))
        jacobians = (
            (numbers[numbers >= 0], chain.columns, chain(derived, local[:, numbers >= 0], True).T > 0)
            for chain, numbers, local in zip(
                self._chains, self._row_numbers, self._term_jacobians(ones), strict=True
            )
        )
        self._jacobian = _Gather((self._constraint_count, variables), jacobians)
        hessians = (
            (chain.columns, chain.columns, np.triu(_congruence(chain, derived, local, True) > 0))
            for chain, local in zip(self._chains, self._term_hessians(ones), strict=True)
        )
        self._hessian = _Gather((variables, variables), hessians)
        self.jacobian_sparsity, self.hessian_sparsity = self._jacobian.sparsity, self._hessian.sparsity

    def _move_to(self, x: Floats) -> None:
        """IPOPT asks for all three derivatives at each iterate; they share this work."""
        if np.array_equal(x, self._x):
            return
        self._z = self._problem.inputs(x)
        self._w = np.hstack([self._z, self._derived(self._z)])
        self._dy = [dense.copy() for dense in self._derived_jacobians([self._derived_jacobian(self._z)])]
        self._dt = [t.jacobian(self._w[t.block.nodes], t.block.parameters) for t in self._terms]
        self._x = x.copy()

    def _weighted_gradients(self, weights: Floats) -> Floats:
        """weightsᵀ dt/dw at every node."""
        return np.array([dt @ row for dt, row in zip(self._term_jacobians(self._dt), weights, strict=True)])

    def gradient(self, x: Floats) -> Floats:
        self._move_to(x)
        local, size = self._weighted_gradients(self._cost_weights), self._z.shape[1]
        wrt_inputs = [row[:size] + row[size:] @ dy for row, dy in zip(local, self._dy, strict=True)]
        return np.asarray(self._problem.sampling.T @ np.concatenate(wrt_inputs))

    def jacobian(self, x: Floats) -> Floats:
        """Nonzeros in the order of `jacobian_sparsity`."""
        self._move_to(x)
        nodes = zip(self._chains, self._dy, self._term_jacobians(self._dt), self._row_factors, strict=True)
        return self._jacobian(
            (chain(dy, dt[:, factor > 0]) * factor[factor > 0]).T for chain, dy, dt, factor in nodes
        )

    def hessian(self, x: Floats, cost_factor: float, multipliers: Floats) -> Floats:
        """Nonzeros of the upper triangle, in the order of `hessian_sparsity`."""
        self._move_to(x)
        padded = np.append(multipliers, 0.0)  # where row number -1 points
        weights = cost_factor * self._cost_weights + padded[self._row_numbers] * self._row_factors
        parts = [
            t.hessian(self._w[t.block.nodes], t.block.parameters, weights[t.block.nodes, t.rows])
            for t in self._terms
        ]
        parts.append(self._derived_hessian(self._z, self._weighted_gradients(weights)[:, self._z.shape[1] :]))
        nodes = zip(self._chains, self._dy, self._term_hessians(parts), strict=True)
        return self._hessian(_congruence(*node) for node in nodes)


def _congruence(chain: _Chain, derived_jacobian: Floats, upper: Floats, structure: bool = False) -> Floats:
    """Wᵀ H W for the symmetric H whose upper triangle is given."""
    full = upper + upper.T
    np.fill_diagonal(full, upper.diagonal())
    return chain(derived_jacobian, chain(derived_jacobian, full, structure).T, structure)
