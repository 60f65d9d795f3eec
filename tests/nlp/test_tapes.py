"""The interpreter gives CasADi's own results, and steps aside for what it does not know."""

import casadi as ca
import numpy as np
import pytest

from ocp.nlp import mapped
from ocp.nlp.kernels import interpreter, tape
from ocp.nlp.kernels.instructions import instructions_of


def every_operation():
    x, y = ca.SX.sym("x", 2), ca.SX.sym("y")
    a, b = x[0], x[1]
    plain = [a + b, a - b, a * b, a / y, -a, a**2, 2 * a, 1 / y, a - 0.1234567890123, ca.sqrt(y), ca.fabs(a)]
    choices = [ca.fmin(a, b), ca.fmax(a, b), ca.if_else(a < b, a, y), ca.sign(a), a <= b, a == b, a != b]
    logic = [ca.logic_and(a, b), ca.logic_or(a, b), ca.logic_not(a)]
    curved = [
        ca.sin(a),
        ca.cos(a),
        ca.exp(a),
        ca.log(y),
        ca.tanh(a),
        ca.floor(a),
        y**a,
        y**2.5,
        ca.atan2(a, b),
        *(
            curve(a / 3)
            for curve in (ca.tan, ca.asin, ca.acos, ca.atan, ca.sinh, ca.cosh, ca.expm1, ca.log1p, ca.ceil)
        ),
        ca.hypot(a, y),
    ]
    values = ca.vertcat(*plain, *choices, *logic, *curved)
    return ca.Function("all", [x, y], [values, ca.jacobian(values, x)])


@pytest.mark.parametrize("count", [1, 16, 37])
def test_every_operation_is_casadis(count):
    function, rng = every_operation(), np.random.default_rng(count)
    x, y = rng.integers(-3, 4, (count, 2)) * 0.7, rng.uniform(0.1, 3, (count, 1))
    expected = [
        np.concatenate([part.nonzeros() for part in function(*row)]) for row in zip(x, y, strict=True)
    ]
    np.testing.assert_allclose(tape.in_lanes(tape.tape_of(function), x, y), expected, rtol=1e-14)

    canonical, inputs = instructions_of(function).canonical(), ca.SX.sym("inputs", 3)
    replayed = ca.Function("again", [inputs], [canonical.replayed(inputs, ca.SX(canonical.constants))])
    np.testing.assert_allclose(replayed(np.hstack([x, y]).T).T, expected, rtol=1e-14)


def test_an_unknown_operation_has_no_tape():
    x = ca.SX.sym("x")
    assert tape.tape_of(ca.Function("odd", [x], [ca.erf(x)])) is None


@pytest.mark.parametrize("can_run", [True, False])
def test_a_busy_function_changes_over_and_gives_the_same(monkeypatch, can_run):
    x, runs, real = ca.SX.sym("x", 20), [], tape.Tape.__call__
    monkeypatch.setattr(tape.Tape, "__call__", lambda *parts: runs.append(1) or real(*parts))
    if not can_run:
        monkeypatch.setattr(interpreter, "_built", lambda: (None, None))
    evaluate = mapped.Mapped(ca.Function("big", [x], [ca.sin(x @ x.T), ca.sumsqr(x)]), 20)
    table = np.random.default_rng(0).normal(size=(20, 20))
    for _ in range(20):
        products, squares = evaluate.outputs(table)
        np.testing.assert_allclose(
            products, np.sin(table[:, None] * table[..., None]).reshape(20, -1), atol=1e-14
        )
        np.testing.assert_allclose(squares[:, 0], (table**2).sum(axis=1))
    assert (0 < len(runs) < 40) == can_run
