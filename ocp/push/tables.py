"""Evaluates a CasADi function on every row of NumPy tables, with no copies into CasADi's own matrices."""

from functools import cache, lru_cache

import casadi as ca
import numpy as np

from ocp.arrays import Floats


def on_rows(function: ca.Function, *tables: Floats) -> list[Floats]:
    count = len(tables[0])
    outputs = [np.empty((count, function.numel_out(index))) for index in range(function.n_out())]
    if count:
        inputs = [np.ascontiguousarray(table, dtype=float) for table in tables]
        buffer, evaluate = _mapped(function, count).buffer()
        for index, table in enumerate(inputs):
            buffer.set_arg(index, table.data)
        for index, table in enumerate(outputs):
            buffer.set_res(index, table.data)
        evaluate()
    return outputs


@cache
def reverse(function: ca.Function, wanted: tuple[int, ...]) -> ca.Function:
    """The inputs and a seed for each output → the seeds of the `wanted` inputs."""
    inputs = function.sx_in()
    outputs = function.call(inputs)
    seeds = [ca.SX.sym("seed", output.numel()) for output in outputs]
    pulled = ca.reverse(outputs, [inputs[index] for index in wanted], [seeds])[0]
    return ca.Function("reverse", [*inputs, *seeds], [ca.densify(seed) for seed in pulled], {"cse": True})


@lru_cache(maxsize=1024)
def _mapped(function: ca.Function, count: int) -> ca.Function:
    if not all(function.sparsity_out(index).is_dense() for index in range(function.n_out())):
        raise ValueError(f"{function.name()} must have dense outputs.")
    return function.map(count)
