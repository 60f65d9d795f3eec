"""The four published problems keep their printed sizes and bounds, and solve."""

from functools import cache

import numpy as np
import pytest

from ocp.body import Body
from ocp.synthesis.solving.solver import solve_task
from ocp.synthesis.tasks import paper
from ocp.world.support_polygon import distance_outside

BODY = Body(mass=paper.MASS)


@cache
def solved(name):
    task = getattr(paper, name)(BODY)
    solution = solve_task(task)
    nodes = np.linspace(0, task.contacts.duration, task.mesh.uniform[1] + 1)
    return solution, [np.abs(solution.trajectory.time - time).argmin() for time in nodes]


@pytest.mark.parametrize(
    ("name", "right", "left"),
    [
        ("walk", [1, 1, 1, 1, 0, 1, 1], [1, 1, 0, 1, 1, 1, 1]),
        ("sit_stand", [1] * 6, [1] * 6),
        ("side_step", [1, 0, 1, 1, 1, 1], [1, 1, 1, 1, 0, 1]),
        ("jump", [1] * 5, [1] * 5),
    ],
)
def test_contact_matrices_are_the_printed_ones(name, right, left):
    task = getattr(paper, name)(BODY)
    matrix = task.contacts.sample(BODY, task.mesh.nodes(task.contacts, [])).matrix
    np.testing.assert_array_equal(matrix.T, [right] * 6 + [left] * 6)


@pytest.mark.parametrize(
    ("name", "variables", "duration", "travel"),
    [
        ("walk", 430, 3.0, (1.2, 0, 0)),
        ("sit_stand", 387, 1.0, (BODY.dimensions["thigh"], 0, BODY.dimensions["thigh"])),
        ("side_step", 387, 1.0, (0, -0.3, 0)),
        ("jump", 301, 0.6, None),
    ],
)
def test_solves_within_its_bounds_at_the_nodes(name, variables, duration, travel):
    solution, nodes = solved(name)
    t = solution.trajectory
    assert solution.outcome.variables == variables
    assert t.time[-1] == duration
    assert not t.contact_forces.any()
    assert np.abs(np.delete(t.tau[nodes], 2, axis=1)).max() <= 200.01
    if travel is None:
        assert t.v[-1, 2] == pytest.approx(2.0, abs=1e-3)
        assert t.q[:, 2].min() < t.q[0, 2] - 0.15
    else:
        np.testing.assert_allclose(t.q[-1, :3] - t.q[0, :3], travel, atol=1e-4)
        assert np.abs(t.v[nodes]).max() <= 5.001
        assert t.tau[nodes, 2].max() <= 1.4 * BODY.weight + 0.1
    if name == "walk":
        assert t.angle("knee_angle_l")[nodes[2]] == pytest.approx(np.pi / 3, abs=1e-3)
        assert t.angle("knee_angle_r")[nodes[4]] == pytest.approx(np.pi / 3, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "first_balanced", "slide"),
    [("walk", 0, 0.04), ("sit_stand", 3, 0.001), ("side_step", 0, 0.001), ("jump", 0, 0.001)],
)
def test_the_zmp_is_exactly_inside_the_footprints_at_the_nodes(name, first_balanced, slide):
    solution, nodes = solved(name)
    t = solution.trajectory
    contacts = getattr(paper, name)(BODY).contacts.sample(BODY, t.time[nodes])
    zmps = zip(t.zmp[nodes], contacts.anchors, contacts.matrix, strict=True)
    # The jump all but unloads its feet at one node, where there is no ZMP.
    outside = [distance_outside(zmp, at[on, :2]) for zmp, at, on in zmps if np.isfinite(zmp).all()]
    assert len(outside) >= len(nodes) - (name == "jump")
    assert max(outside[first_balanced:]) < 1e-5
    assert all(distance > 0.1 for distance in outside[:first_balanced])
    assert np.abs(t.contact_positions[nodes] - contacts.anchors)[contacts.matrix].max() <= slide + 1e-5


def test_the_papers_costs_stand_alone():
    body = Body(mass=paper.MASS)
    for make in (paper.walk, paper.sit_stand, paper.side_step):
        assert {cost.name for cost in make(body).costs} == {"DynamicEffort"}
    assert {cost.name for cost in paper.jump(body).costs} == {"DynamicEffort", "JumpHeight"}
