"""Stairs, uneven ground and walks that find their own footsteps, checked with plain geometry."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from tests.fixtures.solving import solved

BODY = ocp.Body()


def soles(result):
    """Points (N, T, 2, 3) along each foot's inner edge."""
    heel, ball, toe = (
        result.body.positions(result.q, [f"{part}_inner_{side}" for side in "rl"])
        for part in ("heel", "ball", "toe")
    )
    return np.concatenate([np.linspace(heel, ball, 20), np.linspace(ball, toe, 8)])


@pytest.mark.parametrize("rise", [0.17, -0.17])
def test_a_stride_on_stairs_does_its_work_and_keeps_out_of_the_steps(rise, tmp_path):
    result = solved(ocp.tasks.stairs(BODY, rise=rise))
    assert (result.q[-1] - result.q[0])[:3] == pytest.approx([0.58, 0, 2 * rise], abs=1e-6)
    work = np.trapezoid(result.power()[:, 6:].sum(axis=1), result.time)
    assert work == pytest.approx(2 * rise * BODY.weight, rel=0.05)
    x, _, z = np.moveaxis(soles(result), -1, 0)
    treads = [rise * (np.floor((x + slack - result.terrain.start) / 0.29) + 1) for slack in (-0.002, 0.002)]
    assert (z - np.minimum(*treads)).min() > -0.002
    assert ocp.load_result(result.save(tmp_path)).terrain == result.terrain


def test_a_foot_that_is_not_kept_out_of_the_steps_fails_the_audit():
    task = ocp.tasks.stairs(BODY)
    task.constraints = [term for term in task.constraints if term.name != "NoPenetration"]
    with pytest.warns(UserWarning, match="penetration"):
        assert ocp.synthesize(task, progress=False).audit["penetration"].value > 10


def test_a_walk_steps_over_a_low_obstacle_on_footprints_that_the_solver_moved():
    task, bar = ocp.tasks.walk(BODY, to=(1.5, 0)), ocp.Box((0.8, 0, 0.08), (0.1, 4, 0.16))
    result = solved(task, ocp.Avoid(bar))
    x, _, z = np.moveaxis(soles(result), -1, 0)
    assert z[abs(x - 0.8) < 0.05].min() > 0.16
    assert BODY.positions(result.q[-1], ["right_ankle", "left_ankle"]).mean(axis=0)[:2] == pytest.approx(
        [1.5, 0], abs=0.002
    )
    assert result.obstacles == (bar,)


def test_footsteps_lead_round_a_pillar_backwards_and_sideways():
    def ankles(to, *obstacles):
        task = ocp.tasks.walk(BODY, to=to)
        steps = task._replan(task, obstacles).footsteps
        return np.array([(*step.position, step.heading) for step in steps])

    past = ankles((3, 0), ocp.Capsule((1.5, 0, 0), (1.5, 0, 2), 0.3))
    assert np.linalg.norm(past[:, :2] - (1.5, 0), axis=1).min() > 0.45
    for to in ((-1, 0), (0, 0.8)):
        steps = ankles(to)
        assert np.abs(steps[:, 2]).max() < 0.1
        assert steps[-2:, :2].mean(axis=0) == pytest.approx(to)
    with pytest.raises(ocp.InputError, match="no footsteps lead there"):
        ankles((3, 0), ocp.Box((1.5, 0, 1), (0.2, 30, 2)))


def test_a_free_footprint_moves_to_where_the_step_is_cheaper():
    task = ocp.tasks.walk(BODY, steps=2, step_length=0.5)
    steps = sorted(task.contacts.footsteps, key=lambda step: step.during[0])
    steps[2] = replace(steps[2], position=(0.45, -0.35), free=True)
    task.contacts = replace(task.contacts, footsteps=steps)
    result = solved(task)
    middle = np.searchsorted(result.time, np.mean(steps[2].interval("heel")))
    assert -0.2 < BODY.positions(result.q[middle], ["right_ankle"])[0, 1] < 0


def test_a_walk_over_a_height_map_stands_on_it():
    x, y = np.meshgrid(np.arange(-1, 2.5, 0.1), np.arange(-1, 1, 0.1), indexing="ij")

    def height(x, y):
        return 0.04 * np.sin(2 * x) + 0.05 * y

    result = solved(ocp.tasks.walk(BODY, steps=2, terrain=ocp.HeightMap(height(x, y), (-1, -1), 0.1)))
    x, y, z = result.contact_positions[result.in_contact].T
    assert np.abs(z - height(x, y)).max() < 0.005
