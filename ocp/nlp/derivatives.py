"""Exact sparse derivatives of a `NodeProblem`, taken per node and chained through the constant sampling.

At a node, with S = dz/dx, W = dw/dz and T = dt/dw for the rows t(w) of all terms:

    Jacobian = T W S          Hessian = Sᵀ (Wᵀ (λᵀ d²t/dw² + Tᵀ D T) W + μᵀ d²φ/dz²) S

λ holds the rows' multipliers or the costs' slopes, D the curvature of squares, and μ = λᵀ dt/dy. So φ, the
costly part, is differentiated once for all terms, and only with respect to one node's inputs.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from ocp.arrays import Bools, Floats, Ints
from ocp.nlp.assembly import Gather, LocalSampling
from ocp.nlp.kernels.interpreter import LANES
from ocp.nlp.kernels.products import Pattern, product
from ocp.nlp.mapped import side_by_side
from ocp.nlp.node_functions import Kernel, node_function
from ocp.nlp.problem import Block, NodeProblem, SquaresBlock

# Levenberg's damping of the first Gauss-Newton step, and the share of it that each step leaves to the next.
_DAMPING, _DAMPING_FADE = 3.0, 0.75
_NO_ENTRIES = Pattern.of(np.empty(0, dtype=int), np.empty(0, dtype=int))
_FLAT = Kernel(_NO_ENTRIES, lambda *inputs: np.empty((0, LANES)))


@dataclass(frozen=True, eq=False)
class _Term:
    """A block, with the places of its rows and of its derivatives' values among those of all terms."""

    block: Block
    jacobian: Kernel
    hessian: Kernel
    rows: slice
    slopes: slice
    bends: slice


class _Batch:
    """Sixteen nodes. A lane without a node, or without a term, repeats another and counts for nothing."""

    def __init__(self, first: int, count: int, terms: list[_Term]) -> None:
        self.lanes = slice(first, first + LANES)
        self.nodes = np.minimum(np.arange(first, first + LANES), count - 1)
        self.terms: list[tuple[_Term, Ints | slice, Floats]] = []
        for term in terms:
            nodes = term.block.nodes
            if len(own := np.flatnonzero((nodes >= first) & (nodes < first + LANES))):
                picks = np.full(LANES, own[0])
                picks[nodes[own] - first] = own
                lanes = slice(None) if len(own) == min(LANES, count - first) else nodes[picks] - first
                self.terms.append((term, lanes, np.ascontiguousarray(term.block.parameters[picks].T)))
        unknown: Floats = np.empty((0, LANES))
        self.w = self.dw = self.dt = unknown


class NodeDerivatives:
    """The gradient, the constraint Jacobian and the Hessian of the Lagrangian, for IPOPT."""

    def __init__(self, problem: NodeProblem) -> None:
        self._problem, (count, self._size) = problem, problem.offset.shape
        self._derived = node_function(problem.derived)
        self._derived_hessian = _FLAT if problem.gauss_newton else self._derived.hessian
        self._terms = _terms_of(problem)
        self._batches = [_Batch(first, count, self._terms) for first in range(0, count, LANES)]
        self._sampling = LocalSampling(problem.sampling, self._size)
        self._number_rows()
        self._plan_products()
        self._find_sparsity()
        self._x: Floats = np.empty(0)
        self._damping = _DAMPING * problem.gauss_newton

    def _table(self, fill: float = 0.0) -> Floats:
        """A number for every row of every term at every node."""
        return np.full((self._terms[-1].rows.stop, LANES * len(self._batches)), fill)

    def _number_rows(self) -> None:
        """Where each row counts, and for a constraint's its number and its factor in g."""
        self._live, self._numbers, self._factors = (
            self._table() > 0,
            self._table(-1).astype(int),
            self._table(),
        )
        self._squared, self._constraint_count = np.zeros(len(self._live), dtype=bool), 0
        for term in self._terms:
            self._live[term.rows, term.block.nodes] = term.block.active.T
            self._squared[term.rows] = isinstance(term.block, SquaresBlock)
        for block, term in zip(
            self._problem.constraints, self._terms[len(self._problem.costs) :], strict=True
        ):
            numbers = self._constraint_count + np.cumsum(block.active).reshape(block.active.shape) - 1
            self._numbers[term.rows, block.nodes] = np.where(block.active, numbers, -1).T
            self._factors[term.rows, block.nodes] = (block.active / block.scale).T
            self._constraint_count += int(block.active.sum())

    def _plan_products(self) -> None:
        size, rows, s = self._size, np.arange(len(self._live)), self._sampling.pattern
        width, channels = size + self._derived.rows, tuple(self._sampling.channels.tolist())
        self._t = Pattern.joined([term.jacobian.pattern.lowered(term.rows.start) for term in self._terms])
        t = self._t.where(self._live.sum(axis=1)[self._t.rows] > 0)
        identity = Pattern.of(np.arange(size), np.arange(size))
        w = Pattern.joined([identity, self._derived.jacobian.pattern.lowered(size)])

        self._pull = product(Pattern.of(0 * rows, rows), t)
        self._pull_w = product(self._pull.pattern, w)
        self._t_w = product(t.where(self._numbers.max(axis=1)[t.rows] >= 0), w)
        self._t_w_s = product(self._t_w.pattern, s)

        squares = t.where(self._squared[t.rows])
        self._d_t = product(Pattern.of(rows, rows), squares)
        self._t_d_t = product(squares.transposed(), self._d_t.pattern, tuple(range(width)))
        bends = [self._derived_hessian.pattern, *(term.hessian.pattern for term in self._terms)]
        self._reach = [_reach(term) for term in self._terms]
        self._h = Pattern.joined([*bends, self._t_d_t.pattern])
        # Only a triangle is worked out, but with the whole of each channel's block on its diagonal.
        self._h_w = product(self._h.mirrored(), w, channels + (-1,) * (width - size))
        self._w_h_w = product(w.transposed(), self._h_w.pattern, channels)
        self._z_s = product(self._w_h_w.pattern, s)
        self._s_z_s = product(s.transposed(), self._z_s.pattern, tuple(range(len(self._sampling.variables))))

    def _find_sparsity(self) -> None:
        """Runs the products on positive numbers, which cannot cancel."""
        dw = np.ones((self._size + self._derived.jacobian.pattern.size, LANES))
        shape = self._constraint_count, self._problem.variable_count

        def jacobian(batch: _Batch) -> tuple[Bools, Ints, Ints]:
            numbers, pattern = self._numbers[:, batch.lanes], self._t_w_s.pattern
            mask = self._t_w_s(self._t_w(1.0 * (numbers >= 0)[self._t.rows], dw), abs(self._s(batch))) > 0
            variables = self._sampling.variables[:, batch.nodes]
            return mask, numbers[pattern.rows][mask], variables[pattern.columns][mask]

        def hessian(batch: _Batch) -> tuple[Bools, Ints, Ints]:
            live, pattern = 1.0 * self._live[:, batch.lanes], self._s_z_s.pattern
            derived = np.tile(live.any(axis=0), (self._derived_hessian.pattern.size, 1))
            bends = [reach @ live[term.rows] for term, reach in zip(self._terms, self._reach, strict=True)]
            squares = self._squares(live, np.ones((self._t.size, LANES)))
            mask = self._chained([derived, *bends, squares], dw, abs(self._s(batch))) > 0
            variables = self._sampling.variables[:, batch.nodes]
            one, other = variables[pattern.rows][mask], variables[pattern.columns][mask]
            return mask, np.minimum(one, other), np.maximum(one, other)

        self._jacobian = Gather(shape, map(jacobian, self._batches))
        self._hessian = Gather((shape[1], shape[1]), map(hessian, self._batches))
        self.jacobian_sparsity, self.hessian_sparsity = self._jacobian.sparsity, self._hessian.sparsity

    def _s(self, batch: _Batch) -> Floats:
        return self._sampling.values[:, batch.nodes]

    def _squares(self, curvatures: Floats, dt: Floats) -> Floats:
        return self._t_d_t(dt, self._d_t(curvatures, dt))

    def _chained(self, bends: list[Floats], dw: Floats, s: Floats) -> Floats:
        return self._s_z_s(s, self._z_s(self._w_h_w(dw, self._h_w(*bends, dw)), s))

    def _each(self, work: Callable[[int, _Batch], Floats]) -> Iterable[Floats]:
        return side_by_side(lambda number: work(number, self._batches[number]), len(self._batches))

    def _move_to(self, x: Floats) -> None:
        """IPOPT asks for all three derivatives at each iterate; they share this work."""
        if np.array_equal(x, self._x):
            return
        w, values = self._problem.evaluated(x)
        self._slopes, self._curvatures = self._table(), self._table()
        for block, term, rows in zip(self._problem.costs, self._terms, values, strict=False):
            first, second = block.derivatives(rows)
            self._slopes[term.rows, block.nodes], self._curvatures[term.rows, block.nodes] = first.T, second.T

        def differentiate(_: int, batch: _Batch) -> Floats:
            batch.w, batch.dt = w[batch.nodes].T.copy(), np.zeros((self._t.size, LANES))
            dy = self._derived.jacobian.run(batch.w[: self._size])
            batch.dw = np.concatenate([np.ones((self._size, LANES)), dy])
            for term, lanes, parameters in batch.terms:
                batch.dt[term.slopes] = term.jacobian.run(batch.w[:, lanes], parameters)
            return self._pull_w(self._pull(self._slopes[:, batch.lanes], batch.dt), batch.dw)

        local = np.zeros(self._problem.offset.shape)
        local[:, self._pull_w.pattern.columns] = np.hstack(list(self._each(differentiate))).T[: len(local)]
        self._gradient, self._x = self._problem.sampling.T @ local.ravel(), x.copy()

    def gradient(self, x: Floats) -> Floats:
        self._move_to(x)
        return np.asarray(self._gradient)

    def jacobian(self, x: Floats) -> Floats:
        """Nonzeros in the order of `jacobian_sparsity`."""
        self._move_to(x)

        def share(number: int, batch: _Batch) -> Floats:
            scaled = batch.dt * self._factors[:, batch.lanes][self._t.rows]
            return self._jacobian.summed(number, self._t_w_s(self._t_w(scaled, batch.dw), self._s(batch)))

        return self._jacobian(self._each(share))

    def hessian(self, x: Floats, cost_factor: float, multipliers: Floats) -> Floats:
        """Nonzeros of the upper triangle, in the order of `hessian_sparsity`."""
        self._move_to(x)
        padded = np.append(multipliers, 0.0)  # where row number -1 points
        weights = cost_factor * self._slopes + padded[self._numbers] * self._factors

        def share(number: int, batch: _Batch) -> Floats:
            own, bends = weights[:, batch.lanes], np.zeros((self._terms[-1].bends.stop, LANES))
            for term, lanes, parameters in batch.terms:
                if term.hessian.pattern.size:
                    bends[term.bends] = term.hessian.run(batch.w[:, lanes], parameters, own[term.rows])
            pulled = np.zeros(batch.w.shape)
            pulled[self._pull.pattern.columns] = self._pull(own, batch.dt)
            derived = self._derived_hessian.run(batch.w[: self._size], pulled[self._size :])
            squares = self._squares(cost_factor * self._curvatures[:, batch.lanes], batch.dt)
            return self._hessian.summed(
                number, self._chained([derived, bends, squares], batch.dw, self._s(batch))
            )

        nonzeros = self._hessian(self._each(share))
        nonzeros[self._hessian.diagonal] += cost_factor * self._damping
        self._damping *= _DAMPING_FADE
        return nonzeros


def _terms_of(problem: NodeProblem) -> list[_Term]:
    blocks: list[Block] = [*problem.costs, *problem.constraints]
    functions = [node_function(block.function) for block in blocks]
    jacobians = [function.jacobian for function in functions]
    hessians = [
        _FLAT if isinstance(block, SquaresBlock) and block.convex else function.hessian
        for block, function in zip(blocks, functions, strict=True)
    ]

    def places(sizes: list[int]) -> list[slice]:
        return [slice(end - size, end) for size, end in zip(sizes, accumulate(sizes), strict=True)]

    rows = places([function.rows for function in functions])
    slopes, bends = (places([kernel.pattern.size for kernel in kernels]) for kernels in (jacobians, hessians))
    return list(map(_Term, blocks, jacobians, hessians, rows, slopes, bends))


def _reach(term: _Term) -> Floats:
    """For each entry of a term's Hessian, the rows that can have a part in it."""
    first, second = term.jacobian.pattern, term.hessian.pattern
    depends = np.zeros((term.block.function.nnz_in(0), term.rows.stop - term.rows.start))
    depends[first.columns, first.rows] = 1
    return np.asarray(depends[second.rows] * depends[second.columns])
