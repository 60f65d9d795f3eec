from dataclasses import replace

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose

from ocp.errors import InputError, NoSolutionError
from ocp.nlp import ipopt
from ocp.nlp.derivatives import NodeDerivatives
from ocp.synthesis import constraints as c
from ocp.synthesis.costs import DynamicEffort, Penalty, Posture, SmoothForces
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.synthesis.solving.audit import audit
from ocp.synthesis.solving.solver import solve_task
from ocp.synthesis.solving.transcription import Transcription
from ocp.synthesis.tasks.common import ankle_offset, physical_constraints
from ocp.synthesis.tasks.style import natural_costs
from ocp.world.contacts import Footstep
from ocp.world.schedule import ContactSchedule


def small_task(body, periodic, x=0.0, y=0.0):
    """One step, or one stride, on a very coarse mesh."""
    if periodic:
        steps = [Footstep("right", (x, y - 0.1), (0, 0.6)), Footstep("left", (x + 0.3, y + 0.1), (0.4, 1))]
        schedule = ContactSchedule(0.8, steps, stride=(0.6, 0))
    else:
        right = [Footstep("right", (x, y - 0.1), (0, 0.2)), Footstep("right", (x + 0.3, y - 0.1), (0.6, 0.8))]
        schedule = ContactSchedule(0.8, [*right, Footstep("left", (x, y + 0.1), (0, 0.8))])
    costs = [DynamicEffort(), SmoothForces(), Posture(during=(0.2, 0.8))]
    constraints = [c.NoBaseForce(), c.Friction(), c.FootContact(), c.ZmpInSupport(), c.MidSwingKnee()]
    return Task(body, schedule, costs, constraints, mesh=Mesh(spacing=0.4))


@pytest.fixture(scope="module", params=[False, True], ids=["one step", "periodic"])
def task(request, person):
    return small_task(person, request.param)


@pytest.fixture(scope="module")
def transcription(task):
    return Transcription(task)


@pytest.fixture
def x(transcription):
    return transcription.start + 0.02 * np.random.default_rng(0).normal(size=len(transcription.start))


def test_derivatives_match_finite_differences(transcription, x):
    problem, rng = transcription.problem, np.random.default_rng(1)
    exact, direction = NodeDerivatives(problem), rng.normal(size=len(x))
    multipliers = rng.normal(size=len(problem.bounds()[0]))

    def slope(function):
        return (function(x + 1e-6 * direction) - function(x - 1e-6 * direction)) / 2e-6

    def jacobian(at):
        return ca.DM(exact.jacobian_sparsity, exact.jacobian(at)).sparse()

    upper = ca.DM(exact.hessian_sparsity, exact.hessian(x, 0.7, multipliers)).sparse()
    curvature = (upper + upper.T) @ direction - upper.diagonal() * direction
    assert exact.gradient(x) @ direction == pytest.approx(slope(problem.cost))
    assert_allclose(jacobian(x) @ direction, slope(problem.rows), atol=1e-5)
    expected = slope(lambda at: 0.7 * exact.gradient(at) + multipliers @ jacobian(at))
    assert_allclose(curvature, expected, rtol=1e-5, atol=1e-3)


def test_the_trajectory_has_the_torques_that_the_solver_saw(transcription, x):
    problem, trajectory = transcription.problem, transcription.trajectory(x)
    samples = np.abs(trajectory.time - problem.times[:, None]).argmin(axis=1)
    assert trajectory.fps >= 120
    assert_allclose(trajectory.tau[samples], problem.derived(problem.inputs(x).T).full().T, atol=1e-7)


def test_forces_never_jump_and_need_contact(transcription, x, person):
    trajectory = transcription.trajectory(x)
    assert trajectory.contact_forces.max() > 0.1 * person.weight
    assert not trajectory.contact_forces[~trajectory.in_contact].any()
    assert np.abs(np.diff(trajectory.contact_forces, axis=0)).max() < 0.02 * person.weight


def test_the_problem_does_not_depend_on_the_origin(task, transcription, x):
    moved = Transcription(small_task(task.body, task.contacts.periodic, 30, -20))
    assert_allclose(moved.start, transcription.start, atol=1e-8)
    assert_allclose(moved.problem.cost(x), transcription.problem.cost(x))
    for here, there in zip(transcription.problem.slacks(x), moved.problem.slacks(x), strict=True):
        assert_allclose(here.min(axis=1), there.min(axis=1), atol=1e-7)


def test_a_stride_ends_as_it_began_but_further_on(person):
    task = small_task(person, True)
    task.contacts = replace(task.contacts, stride=np.array([0.6, 0.1]))
    transcription = Transcription(task)
    x = np.random.default_rng(2).normal(size=len(transcription.start))
    trajectory = transcription.trajectory(x)
    assert_allclose(trajectory.q[-1] - trajectory.q[0], [0.6, 0.1, *[0] * 41], atol=1e-9)
    for series in (trajectory.v, trajectory.a, trajectory.tau, trajectory.contact_forces):
        assert_allclose(series[-1], series[0], atol=1e-6)


def test_an_earlier_result_is_the_starting_point(task, transcription, x):
    assert_allclose(Transcription(task, transcription.trajectory(x)).start, x, atol=1e-6)


class LowHead(Constraint):
    def bounds(self, node):
        return Bounds(node.position("vertex")[2], upper=node.body.height - 0.05, unit="m", scale=0.1)


def standing_task(body, *constraints):
    feet = [Footstep(side, (0, ankle_offset(body, side)), (0, 0.4)) for side in ("right", "left")]
    return Task(body, ContactSchedule(0.4, feet), natural_costs(), list(constraints), mesh=Mesh(spacing=0.2))


def test_a_small_solve_meets_an_own_constraint_and_passes_the_audit(person):
    task = standing_task(person, *physical_constraints(), c.BoundaryState(still=True, at=0), LowHead(at=0.4))
    trajectory = solve_task(task).trajectory
    assert person.positions(trajectory.q[-1], ["vertex"])[0, 2] < person.height - 0.0499
    assert [figure for figure, _ in audit(trajectory, task) if not figure.passed] == []


def test_an_impossible_task_names_what_it_cannot_meet(person):
    reach = c.PointRange("spine", lower=(-1, -1, 1.5), at=0.2)
    task = standing_task(person, c.JointRange("pelvis_tz", upper=1), reach)
    with pytest.raises(
        NoSolutionError, match=r"\((spine z|pelvis_tz)\): off by .* m at t = 0.200 s"
    ) as failure:
        solve_task(replace(task, costs=[Posture({"*": 1})], actuated_base=True))
    short_by = 0.5 - person.dimensions["lower_trunk"]
    assert short_by - 1e-6 < sum(item.size for item in failure.value.violations) < 1.2 * short_by


def test_a_term_gets_nodes_at_its_times(task):
    late = [Penalty(c.JointRange(during=(0.33, 0.47)))]
    times = Transcription(replace(task, costs=late, constraints=[c.JointSpeed(at=0.123)])).problem.times
    assert {0.123, 0.33, 0.47} <= set(times)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"costs": []}, "task.costs is empty"),
        ({"costs": [DynamicEffort]}, "not a Cost object"),
        ({"costs": [c.NoSlip()]}, "not a Cost object"),
        ({"costs": [Penalty(DynamicEffort())]}, "needs a Constraint"),
        ({"constraints": [DynamicEffort()]}, "not a Constraint object"),
        ({"constraints": [c.NoSlip(at=5)]}, "NoSlip: its time"),
        ({"constraints": [c.JointRange(), c.JointRange("knee_angle_l", 3)]}, "contradict"),
    ],
)
def test_bad_tasks_are_refused_before_any_solve(person, monkeypatch, change, message):
    monkeypatch.setattr(ipopt, "solve", lambda *_, **__: pytest.fail("reached the solver"))
    with pytest.raises(InputError, match=message):
        solve_task(replace(small_task(person, False), **change))
