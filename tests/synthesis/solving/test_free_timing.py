"""Free phase durations and step length, against fixed schedules and finite differences."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.nlp.derivatives import NodeDerivatives
from ocp.synthesis.solving import free_timing
from ocp.synthesis.solving.transcription import Transcription

BODY = ocp.Body()


def test_warped_inputs_are_the_derivatives_in_real_time():
    task = ocp.tasks.gait(BODY, free_timing=True)
    nominal = Transcription(task)
    warp = free_timing.time_warp(task, nominal)
    count = len(nominal.problem.times)
    problem = warp.warped([True] * len(task.costs), np.ones(count), 1.4, (0.01, 1.0))
    rng = np.random.default_rng(0)
    x = np.concatenate([nominal.start, rng.normal(0, 0.005, warp.extra - 1), [0.1]])

    node = 5  # between two knots
    times = problem.times[node] + np.array([-1e-4, 0, 1e-4])
    matrix, offset = nominal.variables.sampling(times)
    inputs = (matrix @ nominal.start).reshape(offset.shape) + offset
    q, real = inputs[:, :43].copy(), warp.clock(x, times)
    q[:, 0] += 0.1 * 1.25 * times  # the longer stride
    half_a, v, _ = np.polyfit(real - real[1], q, 2)
    forces = dict(zip(task.contacts.names, inputs[1, 129:165].reshape(-1, 3), strict=True))
    torques = problem.derived(problem.inputs(x)[node]).full().ravel()
    np.testing.assert_allclose(torques, BODY.inverse_dynamics(q[1], v, 2 * half_a, forces), atol=0.02)

    direction = rng.normal(size=len(x))
    ahead, behind = (problem.cost(x + step * direction) for step in (1e-7, -1e-7))
    assert NodeDerivatives(problem).gradient(x) @ direction == pytest.approx(
        (ahead - behind) / 2e-7, rel=1e-4
    )


def test_step_length_and_cadence_rise_with_speed_from_the_same_start():
    paces = []
    for speed in (0.9, 1.6):
        task = replace(
            ocp.tasks.gait(BODY, speed=speed, step_length=0.66), timing=ocp.FreeTiming(step_length=True)
        )
        result = ocp.synthesize(task, progress=False)
        stride, period = result.q[-1, 0] - result.q[0, 0], result.time[-1]
        assert stride / period == pytest.approx(speed)
        assert result.summary["audit"]["passed"]
        assert result.summary["inputs"]["settings"]["step_length"] == pytest.approx(stride / 2)
        paces.append((stride, 1 / period))
    assert (np.divide(paces[1], paces[0]) > 1.1).all()


def test_free_phases_keep_the_duration_and_cost_less():
    fixed = ocp.tasks.sit_stand(BODY, duration=1.2)
    fixed.mesh = ocp.Mesh(spacing=0.12, refinements=0)
    before, after = (
        ocp.synthesize(task, progress=False) for task in (fixed, replace(fixed, timing=ocp.FreeTiming()))
    )
    assert after.time[-1] == pytest.approx(1.2)
    assert abs(after.in_contact[:, -1].mean() - before.in_contact[:, -1].mean()) > 0.01
    assert after.summary["solver"]["cost"] < before.summary["solver"]["cost"]


def test_only_a_stride_has_a_free_step_length():
    with pytest.raises(ocp.InputError, match="periodic motion with a stride"):
        ocp.synthesize(replace(ocp.tasks.jump(BODY), timing=ocp.FreeTiming(step_length=True)))


def test_the_times_of_terms_move_with_the_phases():
    wish = ocp.costs.Penalty(
        ocp.constraints.JointRange("knee_angle_r", upper=0.5, during=(0.1, 0.2)), at=0.15
    )
    later = wish.retimed(lambda time: 2 * time)
    assert (later.at, later.constraint.during, wish.constraint.during) == (0.3, (0.2, 0.4), (0.1, 0.2))
    push = ocp.elements.OutsideForce("chest", [(0, 0, 0), (9, 0, 0)], times=(0.1, 0.3))
    assert push.retimed(lambda time: 2 * time).times == [0.2, 0.6]
