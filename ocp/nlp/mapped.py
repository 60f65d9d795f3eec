"""Evaluates a CasADi function at many nodes, straight between NumPy arrays."""

import os

import casadi as ca
import numpy as np

from ocp.arrays import Floats

# Starting a thread costs about as much as this many operations.
_WORTH_A_THREAD = 500_000


def usable_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def most_threads() -> int:
    """The usable cores, or fewer if OMP_NUM_THREADS says so."""
    cores, asked = usable_cores(), os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(asked)) if asked.isdecimal() and int(asked) else cores


class Mapped:
    """A function with one sparse output. Takes arrays (nodes, size) and gives (nodes, nonzeros)."""

    def __init__(self, function: ca.Function, count: int) -> None:
        output = function.sparsity_out(0)
        self.rows, self.columns = (np.array(part, dtype=int) for part in output.get_triplet())
        threads = min(most_threads(), 4, count, 1 + count * function.n_instructions() // _WORTH_A_THREAD)
        self._function = function.map(count, "thread", threads) if threads > 1 else function.map(count)
        self._buffer, self._run = self._function.buffer()
        self.shape = (count, output.nnz())

    def __call__(self, *arguments: Floats) -> Floats:
        # A C-ordered (nodes, size) array is CasADi's column-major (size, nodes).
        held = [np.ascontiguousarray(argument, dtype=float).ravel() for argument in arguments]
        for index, argument in enumerate(held):
            if argument.size:
                self._buffer.set_arg(index, argument.data)
        result = np.empty(self.shape)
        if result.size:
            self._buffer.set_res(0, result.ravel().data)
            self._run()
        return result
