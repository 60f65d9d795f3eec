"""Each device gives the torque of its law, weighs what it should, and can be designed by the solve."""

import numpy as np
import pinocchio as pin
import pytest
from numpy.testing import assert_allclose

import ocp
from ocp.devices import Brace, ClutchedSpring, Damper, Motor, Spring
from tests.fixtures.solving import solved

BODY = ocp.Body()


def walking(*devices, body=BODY):
    task = ocp.tasks.gait(body)
    task.devices += devices
    return solved(task)


def given(result, joint):
    return result.device_tau[:, BODY.index(joint)]


def test_springs_dampers_and_given_torques_follow_their_laws_and_have_mass():
    profile = {"torque": [0, -20, 0], "phases": [0.3, 0.5, 0.6]}
    result = walking(
        Spring("hip_flexion_*", 20, rest=0.1, mass=1.5),
        Damper("knee_angle_*", 0.3),
        Motor("ankle_angle_*", **profile),
    )
    assert_allclose(given(result, "hip_flexion_l"), 20 * (0.1 - result.angle("hip_flexion_l")), atol=1e-9)
    assert_allclose(given(result, "knee_angle_r"), -0.3 * result.v[:, BODY.index("knee_angle_r")], atol=1e-9)
    for joint, lag in (("ankle_angle_r", 0), ("ankle_angle_l", 0.5)):
        shares = (result.time / result.time[-1] - lag) % 1
        assert_allclose(
            given(result, joint), np.interp(shares, profile["phases"], profile["torque"]), atol=1e-6
        )
    assert pin.computeTotalMass(result.body.model) == pytest.approx(76)
    assert result.contact_forces[:-1, :, 2].sum(axis=1).mean() == pytest.approx(76 * 9.81, rel=0.005)


def test_a_clutched_spring_is_slack_in_swing_and_gives_back_no_more_than_it_took():
    result = walking(ClutchedSpring("ankle_angle_*", 100))
    torque, speed = given(result, "ankle_angle_r"), result.v[:, BODY.index("ankle_angle_r")]
    assert torque.min() < -15
    assert not torque[~result.in_contact[:, :6].any(axis=1)].any()
    assert np.trapezoid(torque * speed, result.time) < 0.1


def test_the_solver_designs_the_stiffness_that_a_search_would(tmp_path):
    designed = walking(ClutchedSpring("ankle_angle_*", (0, 3000)))
    best = designed.design["ankle_angle_clutched_spring_stiffness"]
    costs = [
        walking(ClutchedSpring("ankle_angle_*", share * best)).summary["solver"]["cost"]
        for share in (0.6, 1, 1.5)
    ]
    assert costs[0] > costs[1] < costs[2]
    assert designed.summary["solver"]["cost"] == pytest.approx(costs[1], rel=1e-3)
    assert ocp.load_result(designed.save(tmp_path / "designed")).design == designed.design


def test_a_motor_keeps_its_limits_and_spares_muscles():
    body = BODY.with_muscles()
    helped, alone = walking(Motor("ankle_angle_*", most=(-40, 0), power=80), body=body), walking(body=body)
    torque = given(helped, "ankle_angle_r")
    assert -40.001 < torque.min() < -35 < torque.max() < 0.001
    assert 70 < (torque * helped.v[:, BODY.index("ankle_angle_r")]).max() < 88
    assert helped.cost_of_transport < 0.9 * alone.cost_of_transport


def test_a_brace_bears_what_a_weak_knee_cannot():
    weak = ocp.Body(strength={"knee_angle_*": 0.1})
    result = walking(Brace("knee_angle_*", upper=0.15), body=weak)
    assert given(result, "knee_angle_r").min() < -10
    assert result.angle("knee_angle_r").max() < 0.5
    assert abs(result.torque("knee_angle_r") - given(result, "knee_angle_r")).max() < 0.1 * 3.8 * 74


def test_devices_in_a_task_file(tmp_path):
    path = tmp_path / "task.toml"
    text = 'motion = "gait"\n[[devices]]\ntype = "Spring"\njoints = "ankle_angle_*"\nstiffness = {}\n'
    path.write_text(text.format("[0, 200]"))
    assert ocp.load_task(path).devices == [Spring("ankle_angle_*", (0, 200))]
    path.write_text(text.format(-5))
    with pytest.raises(ocp.InputError, match=r"line 5.*stiffness"):
        ocp.load_task(path)


@pytest.mark.parametrize(
    ("devices", "message"),
    [
        ([Spring("ankel_*", 10)], "joint coordinate"),
        ([Spring(7, 10)], "joints must be"),
        ([Spring("knee_*", (5, 1))], "least, most"),
        ([Spring("knee_*", 5, mass=-1)], "mass"),
        ([Spring("knee_*", 5, rest=30)], "rest"),
        ([Spring("knee_*", (0, 5)), Spring("knee_*", (0, 5))], "Two devices"),
        ([ClutchedSpring("lumbar_extension", 5)], "neither side"),
        ([Brace("knee_*", 1, 0.5)], "above upper"),
        ([Motor("knee_*")], "either torque"),
        ([Motor("knee_*", [1, 2], phases=[0.1])], "for each"),
        ([Motor("knee_*", most=5, gain=2)], "for a given torque"),
        (["spring"], "task.devices holds"),
    ],
)
def test_mistakes_are_named(devices, message):
    with pytest.raises(ocp.InputError, match=message):
        walking(*devices)
