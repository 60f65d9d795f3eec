"""The hand-assembled derivatives of a sum of squares, against CasADi's own of the whole NLP."""

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.nlp.splines import BSpline
from ocp.tracking.solving import FrameCost, Squares, SumOfSquares, Unknowns


def derivatives(terms):
    random = np.random.default_rng(0)
    z, data = ca.SX.sym("z", 5), ca.SX.sym("data", 2)
    basis = BSpline([0, 1, 2, 3]).matrix(np.linspace(0, 3, 9))
    unknowns = [
        Unknowns(basis, np.zeros((6, 3)), np.arange(3.0)),
        Unknowns(sparse.csr_array(np.ones((9, 1))), np.zeros((1, 2))),
    ]
    root = sparse.random_array((20, 20), density=0.1, rng=random)
    problem = SumOfSquares(
        FrameCost(z, data, terms(z, data)),
        unknowns,
        random.random((9, 2)),
        random.random(9),
        root.T @ root,
        0.0,
    )
    x, at = ca.MX.sym("x", 20), random.normal(size=20)
    hessian, gradient = ca.Function("exact", [x], ca.hessian(problem.program().function(x)[0], x))(at)
    ours = ca.DM(problem.hessian_sparsity, problem.hessian(at, 1.0, np.empty(0))).full()
    return (problem.gradient(at), gradient.full().ravel()), (ours, np.triu(hessian.full()))


def test_the_gradient_is_exact_with_outliers_too():
    gradients, _ = derivatives(
        lambda z, data: [Squares(ca.sin(z[:2]) * z[3:] - data, 2.0, 0.3), Squares(z[2] * z[0], data[0])]
    )
    np.testing.assert_allclose(*gradients, atol=1e-12)


def test_the_hessian_is_exact_where_the_errors_are_linear():
    _, hessians = derivatives(
        lambda z, data: [Squares(z[:2] + 2 * z[3:] - data), Squares(z[2] - z[0] + z[4], data[0])]
    )
    np.testing.assert_allclose(*hessians, atol=1e-12)
