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
    ("name", "variables", "duration", "travel", "first_balanced"),
    [
        ("walk", 430, 3.0, (1.2, 0, 0), 0),
        ("sit_stand", 387, 1.0, (BODY.dimensions["thigh"], 0, BODY.dimensions["thigh"]), 3),
        ("side_step", 387, 1.0, (0, -0.3, 0), 0),
        ("jump", 301, 0.6, None, 0),
    ],
)
def test_solves_within_its_bounds_at_the_nodes(name, variables, duration, travel, first_balanced):
    solution, nodes = solved(name)
    t = solution.trajectory
    assert solution.outcome.variables == variables
    assert t.time[-1] == duration
    assert not t.contact_forces.any()
    assert np.abs(np.delete(t.tau[nodes], 2, axis=1)).max() <= 200.01
    for node in nodes[first_balanced:]:
        if np.isfinite(t.zmp[node]).all():
            assert distance_outside(t.zmp[node], t.contact_positions[node, t.in_contact[node], :2]) < 0.06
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
