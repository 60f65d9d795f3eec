import pytest

from ocp.body import Body
from ocp.synthesis.solving.solver import solve_task
from ocp.synthesis.tasks import paper
from ocp.validation.sections.formulations import cost_terms


def test_the_terms_add_up_to_the_cost_that_the_solver_reports():
    task = paper.jump(Body(mass=paper.MASS))
    solution = solve_task(task)
    terms = cost_terms(task, solution.trajectory)
    assert sum(terms.values()) == pytest.approx(solution.outcome.cost, rel=1e-6)
    pelvis, rising = solution.trajectory.q[-1, 2], solution.trajectory.v[-1, 2]
    assert terms["JumpHeight"] == pytest.approx(-10 * (pelvis + rising**2 / (2 * 9.81)), rel=1e-3)
    assert terms["Posture"] > terms["DynamicEffort"] > 0
