"""Evaluates a CasADi function on many rows of inputs, straight between NumPy arrays."""

import os
from functools import cache, lru_cache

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
    """A function on `count` rows. Takes arrays (rows, size), and gives each output's (rows, nonzeros).

    `rows`, `columns` and `shape` describe the first output, which is what a call returns.
    """

    def __init__(self, function: ca.Function, count: int) -> None:
        self.rows, self.columns = (
            np.array(part, dtype=int) for part in function.sparsity_out(0).get_triplet()
        )
        threads = min(most_threads(), 4, count, 1 + count * function.n_instructions() // _WORTH_A_THREAD)
        self._function = function.map(count, "thread", threads) if threads > 1 else function.map(count)
        self._shapes = [(count, function.nnz_out(index)) for index in range(function.n_out())]
        self.shape = self._shapes[0]

    def __call__(self, *arguments: Floats) -> Floats:
        return self.outputs(*arguments)[0]

    def outputs(self, *arguments: Floats) -> list[Floats]:
        # A buffer for each call, so that threads can share one of these.
        buffer, run = self._function.buffer()
        # A C-ordered (rows, size) array is CasADi's column-major (size, rows).
        held = [np.ascontiguousarray(argument, dtype=float).ravel() for argument in arguments]
        results = [np.empty(shape) for shape in self._shapes]
        for attach, arrays in ((buffer.set_arg, held), (buffer.set_res, results)):
            for index, array in enumerate(arrays):
                if array.size:
                    attach(index, array.ravel().data)
        run()
        return results


def on_rows(function: ca.Function, *tables: Floats) -> list[Floats]:
    """The dense outputs of `function` for every row of the tables."""
    count = len(tables[0])
    if not count:
        return [np.empty((0, function.numel_out(index))) for index in range(function.n_out())]
    return _dense(function, count).outputs(*tables)


@cache
def reverse(function: ca.Function, wanted: tuple[int, ...]) -> ca.Function:
    """The inputs and a seed for each output → the seeds of the `wanted` inputs."""
    inputs = function.sx_in()
    outputs = function.call(inputs)
    seeds = [ca.SX.sym("seed", output.numel()) for output in outputs]
    pulled = ca.reverse(outputs, [inputs[index] for index in wanted], [seeds])[0]
    return ca.Function("reverse", [*inputs, *seeds], [ca.densify(seed) for seed in pulled], {"cse": True})


@lru_cache(maxsize=1024)
def _dense(function: ca.Function, count: int) -> Mapped:
    if not all(function.sparsity_out(index).is_dense() for index in range(function.n_out())):
        raise ValueError(f"{function.name()} must have dense outputs.")
    return Mapped(function, count)
