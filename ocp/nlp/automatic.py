"""A small NLP whose first derivatives are left to CasADi's reverse mode, for IPOPT's L-BFGS."""

from typing import Any

import casadi as ca

from ocp.arrays import Floats
from ocp.nlp import ipopt
from ocp.nlp.callbacks import Guard


class _FirstOrder:
    def __init__(self, x: ca.MX, cost: ca.MX, rows: ca.MX) -> None:
        self.jacobian_sparsity = ca.Sparsity.dense(rows.numel(), x.numel())
        self.hessian_sparsity = ca.Sparsity(x.numel(), x.numel())
        slopes = ca.horzcat(ca.MX(x.numel(), 0), *(ca.gradient(rows[row], x) for row in range(rows.numel())))
        self._gradient = ca.Function("gradient", [x], [ca.densify(ca.gradient(cost, x))])
        self._jacobian = ca.Function("jacobian", [x], [ca.densify(slopes)])

    def gradient(self, x: Floats, /) -> Floats:
        return self._gradient(x).full().ravel()

    def jacobian(self, x: Floats, /) -> Floats:
        return self._jacobian(x).full().ravel()

    def hessian(self, x: Floats, cost_factor: Any, multipliers: Floats, /) -> Floats:
        return x[:0]


def minimize(
    x: ca.MX,
    cost: ca.MX,
    guess: Floats,
    bounds: tuple[Floats, Floats],
    guard: Guard,
    options: dict[str, Any],
    at_most_zero: ca.MX | None = None,
) -> ipopt.Outcome:
    rows = ca.MX(0, 1) if at_most_zero is None else at_most_zero
    limits = ca.DM.ones(rows.numel()).full().ravel()
    function = ca.Function("program", [x], [cost, rows])
    program = ipopt.Program(
        function, _FirstOrder(x, cost, rows), (-ca.inf * limits, 0 * limits), bounds, guard
    )
    quasi_newton = {"hessian_approximation": "limited-memory", "limited_memory_max_history": 20}
    return ipopt.solve(program, guess, options=quasi_newton | options)
