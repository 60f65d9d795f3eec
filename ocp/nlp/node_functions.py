"""The derivatives of one node's functions, with respect to their first input.

Successive rounds of a solve, and solves of similar tasks, ask for the same ones. They are remembered by
the function's whole expression, constants included, so a remembered one is the one that would be built.
"""

import functools
import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field

import casadi as ca

# About two solves' worth. Those of the dynamics take some 20 MB.
_REMEMBERED = 96


@dataclass(frozen=True)
class _Key:
    digest: bytes
    function: ca.Function = field(compare=False)


@functools.lru_cache(_REMEMBERED)
def _recall(build: Callable[[ca.Function], ca.Function], key: _Key) -> ca.Function:
    return build(key.function)


def _remembered(build: Callable[[ca.Function], ca.Function]) -> Callable[[ca.Function], ca.Function]:
    @functools.wraps(build)
    def recall(function: ca.Function) -> ca.Function:
        try:
            text = function.serialize()
        except RuntimeError:  # it calls something that CasADi cannot write down
            return build(function)
        return _recall(build, _Key(hashlib.sha256(text.encode()).digest(), function))

    return recall


def slopes(values: ca.SX, inputs: ca.SX) -> ca.SX:
    """The Jacobian. CasADi leans to forward mode, which on kinematic chains takes up to twice the work."""
    few_rows = values.numel() <= sum(ca.which_depends(values, inputs, 1, False))
    return ca.jacobian(values, inputs, {"allow_forward": not few_rows})


@_remembered
def jacobian_of(function: ca.Function) -> ca.Function:
    inputs = function.sx_in()
    return ca.Function("jacobian", inputs, [slopes(function(*inputs), inputs[0])])


@_remembered
def hessian_of(function: ca.Function) -> ca.Function:
    """The upper triangle of the Hessian of multipliersᵀ function. The multipliers are a further input."""
    inputs, multipliers = function.sx_in(), ca.SX.sym("multipliers", function.numel_out(0))
    hessian = ca.hessian(ca.dot(multipliers, function(*inputs)), inputs[0])[0]
    return ca.Function("hessian", [*inputs, multipliers], [ca.triu(hessian)])


def weighted(curvature: ca.Function) -> ca.Function:
    """A scalar's given Hessian, in the form of `hessian_of`."""
    inputs, multiplier = curvature.sx_in(), ca.SX.sym("multiplier")
    return ca.Function("hessian", [*inputs, multiplier], [multiplier * ca.triu(curvature(*inputs))])
