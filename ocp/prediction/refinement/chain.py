"""Joins CasADi's derivatives of costs and constraints to the network's, by the chain rule.

Left to itself, CasADi would store the dense pattern of the network's Jacobian (hundreds of megabytes for
four seconds), and send the gradient and the constraints back through the network one after the other.
"""

from collections.abc import Callable

import casadi as ca
import numpy as np

from ocp.arrays import Floats, Ints


class Chain:
    """First derivatives of `cost` and `rows`, expressions of `x` and of `points` = inner(x).

    `controls` are the indices of x that `inner` reads. `pull(x, seeds)` takes (D, size of points) to
    (D, controls). The Hessian is empty: IPOPT's L-BFGS stands in for it.
    """

    def __init__(
        self,
        symbols: tuple[ca.MX, ca.MX],
        cost: ca.MX,
        rows: ca.MX,
        controls: Ints,
        inner: Callable[[Floats], Floats],
        pull: Callable[[Floats, Floats], Floats],
    ) -> None:
        x, points = symbols
        self._controls, self._inner, self._pull = controls, inner, pull
        direct = ca.jacobian(rows, x)
        through = ca.jacobian(ca.vertcat(cost, rows), points)
        self._first = _Numeric([x, points], [ca.densify(ca.gradient(cost, x)), direct, through])

        # Row 0 of `through` is the cost. Only rows that depend on the points cost a pass through the network.
        seed_rows, self._seed_columns = _triplet(through.sparsity())
        self._pulled, self._seed_rows = np.unique(seed_rows, return_inverse=True)
        self._seed_shape = len(self._pulled), points.numel()
        dense = self._pulled[self._pulled > 0] - 1
        direct_rows, direct_columns = _triplet(direct.sparsity())
        height = max(rows.numel(), 1)
        places = np.concatenate(
            [direct_columns * height + direct_rows, (self._controls * height + dense[:, None]).ravel()]
        )
        nonzeros, self._places = np.unique(places, return_inverse=True)
        starts = np.searchsorted(nonzeros, np.arange(x.numel() + 1) * height)
        self.jacobian_sparsity = ca.Sparsity(
            rows.numel(), x.numel(), starts.tolist(), (nonzeros % height).tolist()
        )
        self.hessian_sparsity = ca.Sparsity(x.numel(), x.numel())
        self._last: tuple[Floats, Floats, Floats] | None = None

    def gradient(self, x: Floats) -> Floats:
        return self._differentiate(x)[0]

    def jacobian(self, x: Floats) -> Floats:
        return self._differentiate(x)[1]

    def hessian(self, x: Floats, cost_factor: Floats, multipliers: Floats) -> Floats:
        return x[:0]

    def _differentiate(self, x: Floats) -> tuple[Floats, Floats]:
        if self._last is None or not np.array_equal(x, self._last[0]):
            gradient, direct, through = self._first(x, self._inner(x))
            seeds = np.zeros(self._seed_shape)
            seeds[self._seed_rows, self._seed_columns] = through
            pulled = self._pull(x, seeds) if len(seeds) else np.zeros((0, len(self._controls)))
            gradient[self._controls] += pulled[self._pulled == 0].sum(axis=0)
            parts = np.concatenate([direct, pulled[self._pulled > 0].ravel()])
            self._last = x.copy(), gradient, np.bincount(self._places, parts).astype(float)
        return self._last[1:]


class _Numeric:
    """A CasADi function on flat arrays of nonzeros, without the slow conversions of an ordinary call."""

    def __init__(self, inputs: list[ca.MX], outputs: list[ca.MX]) -> None:
        self._function = ca.Function("numeric", inputs, outputs)
        self._buffer, self._evaluate = self._function.buffer()

    def __call__(self, *arguments: Floats) -> list[Floats]:
        inputs = [np.array(argument, dtype=float).ravel() for argument in arguments]
        outputs = [np.zeros(self._function.nnz_out(index)) for index in range(self._function.n_out())]
        for index, array in enumerate(inputs):
            self._buffer.set_arg(index, array.data)
        for index, array in enumerate(outputs):
            self._buffer.set_res(index, array.data)
        self._evaluate()
        return outputs


def _triplet(sparsity: ca.Sparsity) -> tuple[np.ndarray, np.ndarray]:
    rows, columns = sparsity.get_triplet()
    return np.array(rows, dtype=int), np.array(columns, dtype=int)
