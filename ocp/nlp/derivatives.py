"""Exact sparse derivatives of a `NodeProblem`, taken per node and chained through the constant sampling.

With W = dw/dx at a node, terms t(w) with multipliers λ, and μ = λᵀ dt/dy:

    Jacobian = dt/dw W          Hessian = Wᵀ (λᵀ d²t/dw² + μᵀ d²φ/dz²) W

So φ, the costly part, is differentiated once for all terms, and only with respect to one node's inputs.
"""

from collections.abc import Iterator

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.nlp.assembly import Gather, NodeChain, Part, Scatter
from ocp.nlp.mapped import Mapped
from ocp.nlp.node_functions import hessian_of, jacobian_of, weighted
from ocp.nlp.problem import Block, CostBlock, NodeProblem

# Levenberg's damping of the first Gauss-Newton step, and the share of it that each step leaves to the next.
_DAMPING, _DAMPING_FADE = 3.0, 0.75


class _Term:
    """A block's derivatives with respect to w. Its rows start at `first_row` of a node's Jacobian."""

    def __init__(self, block: Block, first_row: int) -> None:
        self.block = block
        self.rows = slice(first_row, first_row + block.function.numel_out(0))
        self.jacobian = Mapped(jacobian_of(block.function), len(block.nodes))
        given = block.curvature if isinstance(block, CostBlock) else None
        hessian = hessian_of(block.function) if given is None else weighted(given)
        self.hessian = Mapped(hessian, len(block.nodes))


class NodeDerivatives:
    """The gradient, the constraint Jacobian and the Hessian of the Lagrangian, for IPOPT."""

    def __init__(self, problem: NodeProblem) -> None:
        self._problem = problem
        count, size = problem.offset.shape
        every_node = np.arange(count)
        self._chains = [NodeChain(problem.sampling[k * size : (k + 1) * size]) for k in every_node]

        z = problem.derived.sx_in(0)
        y = problem.derived(z)
        width = size + y.numel()
        self._derived = Mapped(ca.Function("node", [z], [ca.densify(y)]), count)
        self._derived_jacobian = Mapped(jacobian_of(problem.derived), count)
        flat = ca.Function("flat", [z, ca.SX.sym("multipliers", y.numel())], [ca.SX(size, size)])
        self._derived_hessian = Mapped(flat if problem.gauss_newton else hessian_of(problem.derived), count)

        self._terms: list[_Term] = []
        row_count = 0
        for block in (*problem.costs, *problem.constraints):
            self._terms.append(_Term(block, row_count))
            row_count = self._terms[-1].rows.stop
        self._number_rows(count, row_count)

        first = [(t.block.nodes, t.jacobian.rows + t.rows.start, t.jacobian.columns) for t in self._terms]
        second = [(t.block.nodes, t.hessian.rows, t.hessian.columns) for t in self._terms]
        second.append((every_node, self._derived_hessian.rows, self._derived_hessian.columns))
        derived = [(every_node, self._derived_jacobian.columns, self._derived_jacobian.rows)]
        self._term_jacobians = Scatter((row_count, width), count, first)
        self._term_hessians = Scatter((width, width), count, second)
        self._derived_jacobians = Scatter((size, y.numel()), count, derived)  # transposed
        self._find_sparsity()
        self._x: Floats = np.empty(0)
        self._diagonal = np.flatnonzero(np.equal(*self.hessian_sparsity.get_triplet()))
        self._damping = _DAMPING * problem.gauss_newton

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
        derived = next(self._derived_jacobians.dense(self._derived_jacobians.add(ones)))
        first, second = self._term_jacobians.add(ones), self._term_hessians.add(ones)

        def jacobians() -> Iterator[Part]:
            nodes = zip(self._chains, self._row_numbers, self._term_jacobians.dense(first), strict=True)
            for chain, numbers, dt in nodes:
                shape = chain.structure()
                mask = shape.times(shape.spread(derived), dt[numbers >= 0].T).T > 0
                yield numbers[numbers >= 0], chain.columns, mask

        def hessians() -> Iterator[Part]:
            for chain, upper in zip(self._chains, self._term_hessians.dense(second), strict=True):
                shape = chain.structure()
                half = shape.congruence(shape.spread(derived), upper) > 0
                yield chain.columns, chain.columns, np.triu(half | half.T)

        self._jacobian = Gather((self._constraint_count, variables), jacobians())
        self._hessian = Gather((variables, variables), hessians())
        self.jacobian_sparsity, self.hessian_sparsity = self._jacobian.sparsity, self._hessian.sparsity

    def _move_to(self, x: Floats) -> None:
        """IPOPT asks for all three derivatives at each iterate; they share this work."""
        if np.array_equal(x, self._x):
            return
        self._z = self._problem.inputs(x)
        self._w = np.hstack([self._z, self._derived(self._z)])
        dy_dz = self._derived_jacobians.add([self._derived_jacobian(self._z)])
        nodes = zip(self._chains, self._derived_jacobians.dense(dy_dz), strict=True)
        self._dy_dx = [chain.spread(dense) for chain, dense in nodes]
        self._dt = self._term_jacobians.add(
            t.jacobian(self._w[t.block.nodes], t.block.parameters) for t in self._terms
        )
        self._x = x.copy()

    def gradient(self, x: Floats) -> Floats:
        self._move_to(x)
        size = self._z.shape[1]
        local = self._term_jacobians.weighted_rows(self._dt, self._cost_weights)
        result = np.asarray(self._problem.sampling.T @ local[:, :size].ravel())
        for chain, dy, row in zip(self._chains, self._dy_dx, local[:, size:], strict=True):
            result[chain.columns] += dy @ row
        return result

    def jacobian(self, x: Floats) -> Floats:
        """Nonzeros in the order of `jacobian_sparsity`."""
        self._move_to(x)
        local = self._term_jacobians.dense(self._dt * self._row_factors[:, self._term_jacobians.rows])
        nodes = zip(self._chains, self._dy_dx, local, self._row_numbers >= 0, strict=True)
        return self._jacobian(chain.times(dy, dt[kept].T).T for chain, dy, dt, kept in nodes)

    def hessian(self, x: Floats, cost_factor: float, multipliers: Floats) -> Floats:
        """Nonzeros of the upper triangle, in the order of `hessian_sparsity`."""
        self._move_to(x)
        padded = np.append(multipliers, 0.0)  # where row number -1 points
        weights = cost_factor * self._cost_weights + padded[self._row_numbers] * self._row_factors
        parts = [
            t.hessian(self._w[t.block.nodes], t.block.parameters, weights[t.block.nodes, t.rows])
            for t in self._terms
        ]
        through_derived = self._term_jacobians.weighted_rows(self._dt, weights)[:, self._z.shape[1] :]
        parts.append(self._derived_hessian(self._z, through_derived))
        # With U the upper triangle and half the diagonal, Wᵀ H W is Wᵀ U W plus its transpose.
        scatter = self._term_hessians
        upper = scatter.add(parts)
        upper[:, scatter.rows == scatter.columns] /= 2
        nodes = zip(self._chains, self._dy_dx, scatter.dense(upper), strict=True)
        nonzeros = self._hessian.symmetric(chain.congruence(dy, dense) for chain, dy, dense in nodes)
        nonzeros[self._diagonal] += cost_factor * self._damping
        self._damping *= _DAMPING_FADE
        return nonzeros
