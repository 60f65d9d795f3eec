"""`ocp.tasks.follow`"""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.body.body import changed
from ocp.motion.cutting import cut
from ocp.series import linear
from tests.fixtures.solving import solved


def distance(result, motion):
    return np.linalg.norm(
        linear(result.time, result.motion.positions, motion.time) - motion.positions, axis=2
    ).mean()


def test_the_contacts_of_a_known_gait_are_read_from_its_motion(strides, gait_result):
    task, period = ocp.tasks.follow(gait_result.body, strides), gait_result.time[-1]
    truth = ocp.tasks.gait(gait_result.body, speed=1.2, step_length=0.62).contacts
    moved = (strides.root_positions[0] - gait_result.q[0, :3])[:2]
    assert all(step.free for step in task.contacts.footsteps) and task.timing is not None
    for side in ("right", "left"):
        known = [
            step for step in truth.steps_of(side) if step.during[0] > 0.1 and step.during[1] < 2 * period
        ]
        for step in known:
            found = min(task.contacts.steps_of(side), key=lambda one: abs(one.during[0] - step.during[0]))
            assert found.during == pytest.approx(step.during, abs=0.04)
            assert found.position == pytest.approx(step.position + moved, abs=0.02)
            assert found.interval("heel")[1] < found.interval("ball")[1] <= found.during[1]
        assert known


def test_a_motion_that_floats_and_skates_is_put_on_the_floor(strides, gait_result, check_physics):
    roots = strides.root_positions * (1.06, 1, 1) + np.outer(
        0.06 + 0.012 * np.sin(9 * strides.time), (0, 0, 1)
    )
    broken = cut(replace(strides, root_positions=roots), 0, 90)
    check_physics(result := solved(ocp.tasks.follow(gait_result.body, broken)))
    assert abs(result.contact_positions[result.in_contact][:, 2]).max() < 0.003
    assert result.q[-1, 0] - result.q[0, 0] == pytest.approx(np.ptp(broken.root_positions[:, 0]), abs=0.06)


def test_a_physical_motion_comes_back_with_its_own_torques_and_a_brace_changes_it(strides, gait_result):
    part = cut(strides, 0, 80)
    own = solved(ocp.tasks.follow(gait_result.body, part, free_timing=False))
    assert distance(own, part) < 0.008
    truth = np.interp(own.time % gait_result.time[-1], gait_result.time, gait_result.torque("ankle_angle_r"))
    assert np.sqrt(np.mean((own.torque("ankle_angle_r") - truth) ** 2)) < 0.15 * abs(truth).max()
    braced = solved(
        ocp.tasks.follow(changed(gait_result.body, brace={"knee_angle_r": (0, 0.5)}), part, free_timing=False)
    )
    assert braced.angle("knee_angle_r").max() <= 0.5 < 0.9 < own.angle("knee_angle_r").max()
    assert distance(own, part) < distance(braced, part) < 0.04


def test_windows_join_smoothly_for_a_person_of_another_size(gait_result, check_physics):
    strides, steps = ocp.resample(ocp.repeat_stride(gait_result, 3), 60), set()
    task = ocp.tasks.follow(child := ocp.Body(1.25, 26), strides, free_timing=False)
    task.mesh = replace(task.mesh, window=1.0)
    result = ocp.synthesize(task, progress=lambda iterate: steps.add(iterate.step))
    assert len(steps) > 1
    check_physics(result)
    ratio = child.leg_length / gait_result.body.leg_length
    assert np.ptp(result.q[:, 0]) == pytest.approx(ratio * np.ptp(strides.root_positions[:, 0]), rel=0.03)


def test_a_jump_is_followed_through_its_flight(check_physics):
    jump = solved(ocp.tasks.jump(body := ocp.Body()))
    check_physics(result := solved(ocp.tasks.follow(body, jump, free_timing=False)))
    flights = [np.mean(~one.in_contact.any(axis=1)) * one.time[-1] for one in (jump, result)]
    assert flights[1] == pytest.approx(flights[0], abs=0.06) and flights[0] > 0.2


def test_a_seat_is_read_from_the_motion():
    rise = solved(ocp.tasks.sit_stand(body := ocp.Body()))
    held = np.concatenate([np.repeat(rise.q[:1], 100, axis=0), rise.q])
    supports = ocp.tasks.follow(body, body.motion(held[::4], rise.fps / 4)).contacts.supports
    assert {support.point for support in supports} == {"seat_r", "seat_l"}
    last_seated = 0.5 + rise.time[rise.in_contact[:, -1]][-1]
    assert supports[0].during == pytest.approx((0, last_seated), abs=0.15)


def test_a_person_whom_nothing_carries_is_refused():
    time, q = np.arange(150) / 50, np.tile(ocp.Body().standing_pose(), (150, 1))
    q[:, 2] += 0.5 * np.clip(time - 1, 0, None)
    hoisted = ocp.Body().motion(q, 50)
    with pytest.raises(ocp.InputError, match="feet are off the ground and the body does not fall"):
        ocp.tasks.follow(ocp.Body(), hoisted)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"body": 1.7}, "body must be a Body"),
        ({"motion": 3}, "must be a Motion"),
        ({"closeness": 0}, "closeness"),
        ({"free_timing": "yes"}, "free_timing"),
        ({"terrain": "stairs"}, "terrain must be a Terrain"),
    ],
)
def test_bad_arguments_are_named(stroll, arguments, message):
    with pytest.raises(ocp.InputError, match=message):
        ocp.tasks.follow(**{"body": ocp.Body(), "motion": stroll} | arguments)


def test_a_motion_that_is_too_short_is_refused(stroll):
    with pytest.raises(ocp.InputError, match="duration"):
        ocp.tasks.follow(ocp.Body(), cut(stroll, 0, 3))
