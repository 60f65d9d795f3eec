"""A long problem solved in windows, against the same problem solved whole."""

from itertools import pairwise

import casadi as ca
import numpy as np
import pytest
from scipy import sparse

from ocp.errors import NoSolutionError
from ocp.nlp import windows, working_set
from ocp.nlp.problem import ConstraintBlock, CostBlock, NodeProblem
from ocp.nlp.splines import BSpline

TIMES = np.linspace(0, 12, 241)
ON_KNOT = np.arange(len(TIMES)) % 2 == 0


def chasing(lower=-0.6):
    """A point that follows a sine, with a limit on its place and on its acceleration."""
    spline, w, target = BSpline(TIMES[ON_KNOT], 3, False), ca.SX.sym("w", 3), ca.SX.sym("target")
    parts = [
        sparse.kron(spline.matrix(TIMES, order), np.eye(2)[:, [row]]) for row, order in enumerate((0, 2))
    ]
    nodes, lowest = np.arange(len(TIMES)), np.tile([-0.6, -6.0], (len(TIMES), 1))
    lowest[200, 0], highest = lower, np.tile([0.8, 6.0], (len(TIMES), 1))
    highest[199, 0] = -0.5 if lower > 0 else 0.8
    cost = ca.Function("cost", [w, target], [(w[0] - target) ** 2 + 1e-4 * w[1] ** 2])
    limits = ca.Function("limits", [w, ca.SX.sym("none", 0)], [w[:2]])
    z = ca.SX.sym("z", 2)
    return NodeProblem(
        TIMES,
        sparse.csr_array(sum(parts)),
        np.zeros((len(TIMES), 2)),
        ca.Function("derived", [z], [z[0] * z[1]]),
        [CostBlock("Chase", cost, nodes, np.sin(3 * TIMES)[:, None], np.ones(len(TIMES)))],
        [
            ConstraintBlock(
                "Limit", limits, nodes, np.empty((len(TIMES), 0)), lowest, highest, np.ones(2), ("x", "a"), ""
            )
        ],
    )


def test_windows_overlap_start_on_knots_and_do_not_grow_with_the_motion():
    spans = windows.windows_of(TIMES, ON_KNOT, 2.0)
    assert (spans[0].start, spans[-1].stop) == (0, len(TIMES)) and len(spans) > 4
    assert all(ON_KNOT[span.start] and np.ptp(TIMES[span]) < 3 for span in spans)
    assert all(TIMES[one.stop - 1] - TIMES[after.start] > 0.7 for one, after in pairwise(spans))
    assert (
        windows.windows_of(TIMES, ON_KNOT, None)
        == windows.windows_of(TIMES, ON_KNOT, 11.0)
        == [slice(0, 241)]
    )


def test_the_windows_give_the_motion_of_the_whole_and_meet_every_row():
    problem = chasing()
    start = np.zeros(problem.variable_count)
    whole, parts = (
        working_set.solve(problem, start),
        windows.solve(problem, start, windows.windows_of(TIMES, ON_KNOT, 2.0)),
    )
    assert parts.converged and parts.cost == pytest.approx(whole.cost, rel=0.01)
    assert abs(problem.inputs(parts.x) - problem.inputs(whole.x))[:, 0].mean() < 0.01
    assert problem.slacks(parts.x)[0].min() > -1e-4
    # The windows' multipliers are back in their own rows: only a row on its bound has one.
    pressing = abs(parts.multipliers) > 0.05
    assert pressing.sum() > 10 and problem.slacks(parts.x)[0].ravel()[pressing].max() < 0.01


def test_a_window_that_fails_is_named():
    problem = chasing(lower=0.5)
    with pytest.raises(
        NoSolutionError, match=r"(?s)Limit.*while solving from \d+\.\d to \d+\.\d s of 12\.0 s"
    ):
        windows.solve(problem, np.zeros(problem.variable_count), windows.windows_of(TIMES, ON_KNOT, 2.0))
