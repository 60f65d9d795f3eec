from dataclasses import replace

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

from ocp.nlp.derivatives import NodeDerivatives
from ocp.nlp.graph import graph_of
from ocp.nlp.kernels import interpreter
from ocp.nlp.mapped import Mapped
from ocp.nlp.problem import ConstraintBlock, CostBlock, NodeProblem, SquaresBlock


def toy(seed):
    """Two batches of nodes with three inputs, terms at some of the nodes, and rows that are partly off."""
    rng = np.random.default_rng(seed)
    z, w, p, nothing = ca.SX.sym("z", 3), ca.SX.sym("w", 5), ca.SX.sym("p", 2), ca.SX(0, 1)
    derived = ca.Function("derived", [z], [ca.vertcat(z[0] * ca.sin(z[1]), z[2] ** 3 + z[0])])
    sampling = sparse.csr_array(rng.normal(size=(60, 12)) * (rng.random((60, 12)) < 0.15))

    def block(values, nodes, parameters):
        data = rng.normal(size=(len(nodes), parameters.numel()))
        return "term", ca.Function("term", [w, parameters], [values]), np.array(nodes), data

    def constraint(values, nodes, parameters):
        shape = (len(nodes), values.numel())
        lower, upper = (np.where(rng.random(shape) < 0.6, side, side * np.inf) for side in (-1, 1))
        scale = rng.uniform(0.1, 10, shape[1])
        return ConstraintBlock(*block(values, nodes, parameters), lower, upper, scale, ("",) * shape[1], "")

    costs = [
        CostBlock(*block(ca.sumsqr(w[3:] - p) + w[0] * w[4], range(20), p), rng.random(20)),
        CostBlock(*block(ca.cos(w[1] * w[3]), [3], nothing), rng.random(1)),
        SquaresBlock(
            *block(w[2:] * w[0], [1, 17], nothing),
            -np.ones((2, 3)) / 9,
            np.zeros((2, 3)),
            np.arange(1.0, 4),
            rng.random(2),
        ),
    ]
    constraints = [
        constraint(ca.vertcat(w[0], w[3] * w[4] * p[0], ca.exp(w[2] / 4) * w[3]), [0, 2, 3, 18], p),
        constraint(w[3:], range(20), nothing),
    ]
    return NodeProblem(np.arange(20.0), sampling, rng.normal(size=(20, 3)), derived, costs, constraints)


@pytest.mark.parametrize("can_run", [True, False], ids=["interpreter", "none"])
@pytest.mark.parametrize("constrained", [True, False])
@pytest.mark.parametrize("seed", range(3))
def test_derivatives_match_casadis_own(seed, constrained, can_run, monkeypatch):
    if not can_run:
        monkeypatch.setattr(interpreter, "_built", lambda: (None, None))
    problem = toy(seed) if constrained else replace(toy(seed), constraints=[])
    x = ca.MX.sym("x", problem.variable_count)
    costs, g = graph_of(problem)(x)
    rng = np.random.default_rng(seed)
    multipliers = rng.normal(size=g.numel())
    lagrangian = 0.7 * ca.sum1(costs) + ca.dot(ca.DM(multipliers), g)
    outputs = [ca.gradient(ca.sum1(costs), x), ca.jacobian(g, x), ca.triu(ca.hessian(lagrangian, x)[0])]
    reference, exact = ca.Function("reference", [x], outputs), NodeDerivatives(problem)

    at = np.zeros(problem.variable_count)
    for _ in range(2):
        at += rng.normal(size=len(at)) / 2  # in place, as IPOPT reuses its buffer
        gradient, jacobian, hessian = (part.full() for part in reference(at))
        cost_values, rows = graph_of(problem)(at)
        assert_allclose(
            [problem.cost(at), *problem.rows(at)], [cost_values.full().sum(), *rows.full().ravel()]
        )
        assert_allclose(exact.gradient(at), gradient.ravel(), atol=1e-9)
        assert_allclose(ca.DM(exact.jacobian_sparsity, exact.jacobian(at)).full(), jacobian, atol=1e-9)
        nonzeros = exact.hessian(at, 0.7, multipliers)
        assert_allclose(ca.DM(exact.hessian_sparsity, nonzeros).full(), hessian, atol=1e-9)


def test_problem_function_gives_weighted_costs_and_scaled_active_rows(chase):
    problem = chase([1, 1], ceiling=[np.inf, 5], floor=[0.5, -np.inf])
    assert problem.cost(np.array([2.0, 3])) == 1 + 4
    assert_allclose(problem.rows(np.array([2.0, 3])), [2, 3, 27 / 2, 2 / 0.1])
    assert_allclose(problem.bounds(), [[-np.inf, -np.inf, -np.inf, 5], [100, 100, 2.5, np.inf]])


@pytest.mark.parametrize("count", [1, 200_000], ids=["one node", "enough for threads"])
def test_mapped_keeps_nodes_apart(count):
    z = ca.SX.sym("z", 2)
    values = np.random.default_rng(0).normal(size=(2, count)).T
    mapped = Mapped(ca.Function("node", [z], [ca.vertcat(z[0] * z[1], ca.SX(1, 1), ca.sin(z[1]))]), count)
    assert mapped.rows.tolist() == [0, 2]
    assert_allclose(mapped(values), np.column_stack([values.prod(axis=1), np.sin(values[:, 1])]))
