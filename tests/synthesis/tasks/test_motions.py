"""The default motions are physically complete and look like what they are called."""

import json
from dataclasses import replace

import numpy as np
import pinocchio as pin
import pytest
from scipy.signal import find_peaks

from ocp.analysis.bands import compare_gait
from ocp.analysis.gait_cycles import foot_strikes
from ocp.body import GRAVITY, Body
from ocp.errors import InputError
from ocp.synthesis import tasks
from ocp.synthesis.constraints import JointRange
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.solving import solver
from ocp.synthesis.solving.solver import solve_task
from ocp.synthesis.solving.transcription import Transcription

MAN, WOMAN = Body(), Body(1.62, 58, "female")


def complete(task, guess=None):
    """The solution, once it has passed the audit and an independent check of Newton's second law."""
    solution = solve_task(task, guess)
    t, body = solution.trajectory, task.body
    assert [figure for figure in solution.audit if not figure.passed] == []
    acceleration = np.diff(centre_of_mass(t), 2, axis=0) * t.fps**2
    needed = body.mass * (acceleration + np.array([0, 0, GRAVITY]))
    error = np.linalg.norm(needed - t.contact_forces[1:-1].sum(axis=1), axis=1)
    assert np.sqrt(np.mean(error**2)) < 0.02 * body.weight
    return solution


def centre_of_mass(t):
    data = t.body.model.createData()
    return np.array([pin.centerOfMass(t.body.model, data, q).copy() for q in t.q])


def touching(t, point):
    return t.in_contact[:, t.contact_names.index(point)]


def assert_rest_to_rest(t):
    assert np.abs(t.v[[0, -1]]).max() < 1e-3
    np.testing.assert_allclose(t.q[-1, 2:], t.body.standing_pose()[2:], atol=1e-4)


@pytest.fixture(scope="module")
def gait():
    return complete(tasks.gait(MAN, speed=1.25))


def test_gait_is_periodic_at_its_speed(gait):
    t = gait.trajectory
    assert (t.q[-1, 0] - t.q[0, 0]) / t.time[-1] == pytest.approx(1.25)
    for signal in (t.q[:, 1:], t.v, t.a, t.contact_forces):
        np.testing.assert_allclose(signal[0], signal[-1], atol=1e-6)
    assert touching(t, "heel_inner_r")[0]
    assert not touching(t, "heel_inner_r")[-2]


def test_gait_resembles_measured_walking(gait):
    t = gait.trajectory
    knees = [item for item in compare_gait(t, periodic=True) if item.name.startswith("knee")]
    assert len(knees) == 2
    for knee in knees:
        assert knee.rmse <= 6
        assert knee.curve[knee.x <= 25].max() > max(knee.curve[0], knee.curve[knee.x == 40][0]) + 5
    vertical = t.ground_force("right")[:, 2] / MAN.weight
    assert len(find_peaks(vertical, height=1.0, prominence=0.1)[0]) == 2
    assert np.abs(np.diff(vertical)).max() < 0.15
    assert np.corrcoef(t.angle("arm_flex_r"), t.angle("hip_flexion_r"))[0, 1] < -0.7


def test_b_splines_give_the_same_gait(gait):
    task = tasks.gait(MAN, speed=1.25)
    task.mesh = replace(task.mesh, basis="bspline")
    assert np.degrees(np.abs(complete(task).trajectory.q - gait.trajectory.q)[:, 3:].max()) < 1


def test_a_solve_from_an_earlier_result_is_shorter(gait):
    again = complete(tasks.gait(MAN, speed=1.25), gait.trajectory)
    assert (
        again.outcome.iterations
        < solve_task(tasks.gait(MAN, speed=1.25), shipped=False).outcome.iterations / 3
    )
    assert again.outcome.cost == pytest.approx(gait.outcome.cost, rel=1e-2)


def test_a_knee_brace_overrules_the_swing(gait):
    task = tasks.gait(MAN, speed=1.25)
    task.constraints.append(JointRange("knee_angle_r", upper=0.5))
    t = complete(task).trajectory
    assert t.angle("knee_angle_r").max() <= 0.5 < 0.9 < t.angle("knee_angle_l").max()


@pytest.mark.parametrize(("body", "steps", "length"), [(MAN, 4, None), (WOMAN, 1, 0.45)])
def test_walk(body, steps, length):
    task = tasks.walk(body, steps=steps, step_length=length)
    t = complete(task).trajectory
    assert_rest_to_rest(t)
    assert t.q[-1, 0] - t.q[0, 0] == pytest.approx(steps * task.settings["step_length"], abs=1e-4)
    assert len(foot_strikes(t, "right")) + len(foot_strikes(t, "left")) == steps + 1
    heel, toe = (
        t.contact_positions[:, t.contact_names.index(name), 2] for name in ("heel_inner_r", "toe_inner_r")
    )
    assert toe[touching(t, "heel_inner_r")].max() > 0.01  # heel strike
    assert heel[touching(t, "toe_inner_r")].max() > 0.01  # toe-off


def test_sit_stand():
    t = complete(tasks.sit_stand(MAN, seat_height=0.45)).trajectory
    seat = t.contact_forces[:, 12:, 2].sum(axis=1) / MAN.weight
    seated = touching(t, "seat_r")
    assert_rest_to_rest(t)
    assert t.contact_positions[0, 12, 2] == pytest.approx(0.45)
    assert seat[0] > 0.6
    assert seat[seated][:-1].min() > 0
    assert not seat[~seated].any()
    trunk = np.diff(MAN.positions(t.q, ["pelvis", "neck"]), axis=1)[:, 0]
    assert np.degrees(np.arctan2(trunk[:, 0], trunk[:, 2]).max()) > 20
    hands = MAN.positions(t.q, ["fingertip_r", "palm_r", "fingertip_l", "palm_l"])
    (stool,) = t.obstacles
    assert (np.abs(hands - stool.centre) > np.array(stool.size) / 2).any(axis=-1).all()


def test_stand_sit():
    t = complete(tasks.stand_sit(WOMAN, seat_height=0.42)).trajectory
    np.testing.assert_allclose(t.q[0], WOMAN.standing_pose(), atol=1e-4)
    assert t.contact_positions[-1, 12, 2] == pytest.approx(0.42, abs=0.002)
    assert t.contact_forces[-1, 12:, 2].sum() > 0.6 * WOMAN.weight


def test_run():
    t = complete(tasks.run(WOMAN, speed=3)).trajectory
    assert (t.q[-1, 0] - t.q[0, 0]) / t.time[-1] == pytest.approx(3)
    assert 0.2 < (~t.in_contact.any(axis=1)).mean() < 0.45
    assert t.angle("elbow_flex_r").min() > 0.9
    assert np.corrcoef(t.angle("arm_flex_r"), t.angle("hip_flexion_r"))[0, 1] < -0.7


def test_reach():
    t = complete(tasks.reach(WOMAN, target=(0.5, 0.3, 0.6))).trajectory
    assert WOMAN.positions(t.q[-1], ["fingertip_l"])[0] == pytest.approx([0.5, 0.3, 0.6], abs=0.0021)
    assert np.abs(t.v[-1]).max() < 1e-3


def test_a_lift_does_the_boxs_work():
    t = solve_task(tasks.lift(MAN, load=12, shelf=0.9)).trajectory
    (box,) = t.objects
    bottom = box.placements[:, 2, 3] - box.size[2] / 2
    assert bottom[[0, -1]] == pytest.approx([0, 0.9], abs=0.002)
    assert np.trapezoid(t.power()[:, 6:].sum(axis=1), t.time) == pytest.approx(12 * GRAVITY * 0.9, rel=0.08)
    assert (np.diff(MAN.positions(t.q, ["pelvis", "neck"])[..., 2]) > 0).all()


def test_a_jump_forwards():
    t = complete(tasks.jump(MAN, distance=0.8)).trajectory
    assert_rest_to_rest(t)
    assert t.q[-1, 0] - t.q[0, 0] == pytest.approx(0.8, abs=1e-4)
    assert np.ptp(centre_of_mass(t)[~t.in_contact.any(axis=1), 0]) > 0.3


@pytest.mark.parametrize("make", [tasks.gait, tasks.sit_stand])
def test_half_of_a_symmetric_task_gives_the_whole_ones_solution(make, monkeypatch):
    assert solver.half_of(Transcription(make(MAN))) is not None
    assert solver.half_of(Transcription(make(Body(strength={"knee_angle_l": 0.9})))) is None
    half = solve_task(make(MAN))
    monkeypatch.setattr(solver, "half_of", lambda _: None)
    whole = solve_task(make(MAN))
    assert half.outcome.cost == pytest.approx(whole.outcome.cost, rel=0.01)
    assert np.abs(half.trajectory.q - whole.trajectory.q).max() < 0.05


@pytest.mark.parametrize(("body", "side", "shift"), [(MAN, "right", -0.4), (WOMAN, "left", 0.4)])
def test_side_step(body, side, shift):
    t = complete(tasks.side_step(body, side=side)).trajectory
    assert_rest_to_rest(t)
    np.testing.assert_allclose(t.q[-1, :2] - t.q[0, :2], (0, shift), atol=1e-4)
    first_lifted = t.contact_names[np.argwhere(~t.in_contact)[0, 1]]
    assert first_lifted.endswith("_" + side[0])
    for foot in "rl":
        assert t.angle(f"knee_angle_{foot}")[~touching(t, f"toe_inner_{foot}")].max() > 0.35
        on_edge = touching(t, f"ball_inner_{foot}") & ~touching(t, f"ball_outer_{foot}")
        assert t.contact_positions[on_edge, t.contact_names.index(f"ball_outer_{foot}"), 2].max() > 0.005


def test_jump():
    t = complete(tasks.jump(MAN, jump_height=0.25)).trajectory
    assert_rest_to_rest(t)
    flight, height = ~t.in_contact.any(axis=1), centre_of_mass(t)[:, 2]
    take_off = flight.argmax()
    assert height[:take_off].min() < height[0] - 0.1
    assert height.max() - height[take_off - 1] == pytest.approx(0.25, abs=0.015)
    assert 2 * np.polyfit(t.time[flight], height[flight], 2)[0] == pytest.approx(-GRAVITY, rel=0.015)
    assert not t.contact_forces[flight].any()
    force = t.contact_forces[..., 2].sum(axis=1) / MAN.weight
    push = force[:take_off].argmax()
    assert force[:push].min() < 0.8
    assert 2 < force[push] < 2.6
    assert force[push] < force[take_off:].max() < 6


@pytest.mark.parametrize(
    ("make", "settings", "cause"),
    [
        (tasks.walk, {"steps": 0}, "steps"),
        (tasks.walk, {"step_length": 60}, "step_length"),
        (tasks.gait, {"speed": float("nan")}, "speed"),
        (tasks.gait, {"speed": 2.5, "step_length": 0.1}, "time of a step"),
        (tasks.sit_stand, {"seat_height": 45}, "seat_height"),
        (tasks.side_step, {"side": "lft"}, "Did you mean 'left'"),
        (tasks.jump, {"jump_height": -0.1}, "jump_height"),
        (tasks.gait, {"speed": 3}, "ocp synthesize run --speed 3"),
        (tasks.run, {"speed": 0.8}, "speed"),
        (tasks.stairs, {"rise": 17}, "rise"),
        (tasks.reach, {"target": (2, 0, 1)}, "beyond this body's reach"),
        (tasks.lift, {"shelf": 3}, "shelf"),
        (tasks.walk, {"to": (1, 0), "steps": 3}, "finds its own steps"),
    ],
)
def test_bad_settings_name_their_cause(make, settings, cause):
    with pytest.raises(InputError, match=cause):
        make(MAN, **settings)


def test_steps_may_be_a_numpy_integer():
    assert json.dumps(tasks.walk(MAN, steps=np.int64(4)).settings["steps"]) == "4"


def test_the_mesh_is_refined_where_the_audit_fails():
    task = tasks.gait(MAN, speed=1.25)
    task.mesh = Mesh(spacing=0.2, refinements=0)
    coarse = solve_task(task)
    assert not all(figure.passed for figure in coarse.audit)
    task.mesh = Mesh(spacing=0.2)
    assert complete(task).outcome.variables > coarse.outcome.variables
