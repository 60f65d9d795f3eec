"""Evaluates a CasADi function on many rows of inputs, straight between NumPy arrays."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import cache, cached_property, lru_cache

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.nlp.kernels.interpreter import LANES
from ocp.nlp.kernels.tape import Tape, in_lanes, tape_of

# Starting a thread costs about as much as this many operations.
_WORTH_A_THREAD = 500_000
# Reading a function's instructions takes as long as CasADi does to run them on this many rows.
_WORTH_A_TAPE, _SMALL = 250, 300  # and a function of fewer instructions than the second gains nothing


def usable_cores() -> int:
    """The cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def most_threads() -> int:
    """The usable cores, or fewer if OMP_NUM_THREADS says so."""
    cores, asked = usable_cores(), os.environ.get("OMP_NUM_THREADS", "")
    return min(cores, int(asked)) if asked.isdecimal() and int(asked) else cores


def side_by_side(work: Callable[[int], Floats], count: int) -> Iterable[Floats]:
    """`work` for each number below `count`, in that order, on as many threads as there may be."""
    threads = min(most_threads(), 4, count // 2)
    return map(work, range(count)) if threads < 2 else _pool(threads, os.getpid()).map(work, range(count))


@cache
def _pool(threads: int, process: int) -> ThreadPoolExecutor:
    """A forked process inherits a pool without its threads, so each has its own."""
    return ThreadPoolExecutor(threads)


class _Use:
    """Counts the rows that a function is run on, and reads its tape once that pays."""

    def __init__(self, function: ca.Function) -> None:
        self._function, self._rows = function, 0

    def tape(self, count: int) -> Tape | None:
        self._rows += count
        is_busy = (
            count > LANES / 4 and self._rows + 8 * min(count, 100) > _WORTH_A_TAPE and self._rows > count
        )
        return self._tape if is_busy and self._function.n_instructions() > _SMALL else None

    @cached_property
    def _tape(self) -> Tape | None:
        return tape_of(self._function)


_use_of = lru_cache(maxsize=128)(_Use)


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
        self.shape, self._use = self._shapes[0], _use_of(function)

    def __call__(self, *arguments: Floats) -> Floats:
        return self.outputs(*arguments)[0]

    def outputs(self, *arguments: Floats) -> list[Floats]:
        count = self.shape[0]
        if (tape := self._use.tape(count)) is not None:
            found = in_lanes(tape, *(np.reshape(argument, (count, -1)) for argument in arguments))
            return np.split(found, np.cumsum([size for _, size in self._shapes[:-1]], dtype=int), axis=1)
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
