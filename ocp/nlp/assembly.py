"""Moves derivatives from the sparse matrices of terms, through a dense one a node, into the whole NLP's."""

import copy
from collections.abc import Iterable, Iterator, Sequence

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Bools, Floats, Ints

Part = tuple[Ints, Ints, Bools]  # a node's rows and columns in the whole, and its entries that are not zero


class Scatter:
    """Adds several sparse matrices a node. A part is its nodes, and its nonzeros' rows and columns."""

    def __init__(self, shape: tuple[int, int], count: int, parts: Sequence[tuple[Ints, Ints, Ints]]) -> None:
        places = [rows * shape[1] + columns for _, rows, columns in parts]
        self._shape, self._count = shape, count
        self._places = np.unique(np.concatenate(places))
        self.rows, self.columns = np.divmod(self._places, max(shape[1], 1))
        self._slots = [
            (nodes[:, None] * len(self._places) + np.searchsorted(self._places, place)).ravel()
            for (nodes, _, _), place in zip(parts, places, strict=True)
        ]
        entries = np.arange(len(self._places))
        self._column_sums = sparse.csr_array(
            (np.ones(len(entries)), (self.columns, entries)), (shape[1], len(entries))
        )

    def add(self, values: Iterable[Floats | float]) -> Floats:
        """The sum's entries at `rows` and `columns`, for every node."""
        total = np.zeros((self._count, len(self._places)))
        for slots, part in zip(self._slots, values, strict=False):
            np.add.at(total.ravel(), slots, part if isinstance(part, float) else part.ravel())
        return total

    def dense(self, total: Floats) -> Iterator[Floats]:
        """Yields the same array for every node, refilled."""
        dense = np.zeros(self._shape)
        for nonzeros in total:
            dense.ravel()[self._places] = nonzeros
            yield dense

    def weighted_rows(self, total: Floats, weights: Floats) -> Floats:
        """weightsᵀ times the matrix, at every node."""
        return np.asarray(self._column_sums @ (total * weights[:, self.rows]).T).T


class Gather:
    """Adds one small dense matrix a node into the nonzeros of a large sparse matrix."""

    def __init__(self, shape: tuple[int, int], parts: Iterable[Part]) -> None:
        self._picks, keys = [], []
        for rows, columns, mask in parts:
            # Column by column, like the whole matrix, so that its slots are visited in order.
            picks = np.flatnonzero(mask.T)
            self._picks.append(picks.astype(np.min_scalar_type(mask.size)))
            keys.append((columns[:, None].astype(np.int64) * shape[0] + rows).ravel()[picks])
        ordered = np.concatenate(keys)
        ordered.sort()
        distinct = ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]
        del ordered
        self._slots = [np.searchsorted(distinct, key).astype(np.int32) for key in keys]
        del keys
        starts = np.searchsorted(distinct, np.arange(shape[1] + 1) * shape[0])
        # One Python integer for each row, shared by its nonzeros, which can be millions.
        numbers = np.arange(shape[0]).astype(object)
        self.sparsity = ca.Sparsity(*shape, starts.tolist(), numbers[distinct % max(shape[0], 1)].tolist())

    def __call__(self, matrices: Iterable[Floats]) -> Floats:
        nonzeros = np.zeros(self.sparsity.nnz())
        for slots, picks, matrix in zip(self._slots, self._picks, matrices, strict=True):
            np.add.at(nonzeros, slots, matrix.T.take(picks))
        return nonzeros

    def symmetric(self, halves: Iterable[Floats]) -> Floats:
        """Of each matrix plus its transpose."""
        return self((half + half.T).T for half in halves)


class NodeChain:
    """One node's W = dw/dx, over the few variables (`columns`) that reach the node.

    Its upper part, the sampling, is constant. The methods take the lower part as `dy`, from `spread`.
    """

    def __init__(self, sampling: sparse.csr_array) -> None:
        self.columns, local = np.unique(sampling.indices, return_inverse=True)
        self._size = sampling.shape[0]
        self._transposed = sparse.csr_array(
            sparse.csc_array((sampling.data, local, sampling.indptr), (len(self.columns), self._size))
        )

    def structure(self) -> "NodeChain":
        """A chain in which positive inputs give positive results wherever they are not always zero."""
        chain = copy.copy(self)
        chain._transposed = abs(self._transposed)
        return chain

    def spread(self, dy_dz: Floats) -> Floats:
        """(dy/dx)ᵀ from (dy/dz)ᵀ."""
        return np.asarray(self._transposed @ dy_dz)

    def times(self, dy: Floats, matrix: Floats) -> Floats:
        """Wᵀ `matrix`."""
        result = np.asarray(self._transposed @ matrix[: self._size])
        result += dy @ matrix[self._size :]
        return result

    def congruence(self, dy: Floats, upper: Floats) -> Floats:
        """The transpose of Wᵀ `upper` W, for an upper triangular matrix."""
        size = self._size
        left = np.asarray(self._transposed @ upper[:size])
        left[:, size:] += dy @ upper[size:, size:]
        return self.times(dy, left.T)
