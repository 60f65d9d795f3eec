"""Between a node's own numbering of the variables that reach it, and the whole NLP's."""

from collections.abc import Iterable

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Bools, Floats, Ints
from ocp.nlp.kernels.products import Pattern


class LocalSampling:
    """Every node's sampling matrix in one `pattern`, with a column for each variable that reaches the node.

    Inputs that share variables, such as a coordinate and its two derivatives, form a channel. Each channel
    has its own columns, which keeps the common pattern as sparse as a single node's. `values` is (entries,
    nodes), and `variables` (columns, nodes) names the variable in each column.
    """

    def __init__(self, sampling: sparse.csr_array, size: int) -> None:
        entries, count = sampling.tocoo(), sampling.shape[0] // size
        entries.eliminate_zeros()
        node, own = np.divmod(entries.row.astype(int), size)
        reaching, reach = np.unique(node * sampling.shape[1] + entries.col, return_inverse=True)
        self.channels, before = np.arange(size), np.full(size, -1)
        channel = np.full(len(reaching), size)
        while not np.array_equal(self.channels, before):
            before = self.channels.copy()
            np.minimum.at(channel, reach, self.channels[own])
            np.minimum.at(self.channels, own, channel[reach])

        at, variable = np.divmod(reaching, sampling.shape[1])
        group = at * size + channel
        order, rank = np.argsort(group, kind="stable"), np.empty(len(group), dtype=int)
        rank[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
        widths = np.zeros(size, dtype=int)
        np.maximum.at(widths, channel, rank + 1)
        column, width = (np.cumsum(widths) - widths)[channel] + rank, max(int(widths.sum()), 1)
        self.variables = np.zeros((width, count), dtype=int)
        self.variables[column, at] = variable
        places, place = np.unique(own * width + column[reach], return_inverse=True)
        self.pattern = Pattern.of(*np.divmod(places, width))
        self.values = np.zeros((len(places), count))
        self.values[place, node] = entries.data


class Gather:
    """Adds values (entries, lanes) of several batches of nodes into the nonzeros of one sparse matrix.

    Each part says which of a batch's values can differ from zero, and the rows and columns of those.
    """

    def __init__(self, shape: tuple[int, int], parts: Iterable[tuple[Bools, Ints, Ints]]) -> None:
        self._picks, self._sums, keys = [], [], []
        for mask, rows, columns in parts:
            own, sums = np.unique(columns * shape[0] + rows, return_inverse=True)
            self._picks.append(np.flatnonzero(mask).astype(np.int32))
            self._sums.append(sums.astype(np.int32))
            keys.append(own)
        ordered = np.concatenate(keys)
        ordered.sort()
        distinct = ordered[np.append(True, ordered[1:] != ordered[:-1])[: len(ordered)]]
        del ordered
        self._slots = [np.searchsorted(distinct, key).astype(np.int32) for key in keys]
        del keys
        starts = np.searchsorted(distinct, np.arange(shape[1] + 1) * shape[0])
        rows = distinct % max(shape[0], 1)
        self.diagonal = np.flatnonzero(rows * (shape[0] + 1) == distinct)
        # One Python integer for each row, shared by its nonzeros, which can be millions.
        numbers = np.arange(shape[0]).astype(object)
        self.sparsity = ca.Sparsity(*shape, starts.tolist(), numbers[rows].tolist())

    def summed(self, batch: int, values: Floats) -> Floats:
        """A batch's share, which threads can work out side by side."""
        return np.asarray(np.bincount(self._sums[batch], values.take(self._picks[batch])), dtype=float)

    def __call__(self, shares: Iterable[Floats]) -> Floats:
        nonzeros = np.zeros(self.sparsity.nnz())
        for slots, share in zip(self._slots, shares, strict=True):
            np.add.at(nonzeros, slots, share)
        return nonzeros
