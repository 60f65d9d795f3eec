from dataclasses import replace

import numpy as np
import pinocchio as pin
import pytest

import ocp
from ocp.synthesis.constraints import Friction, JointRange, JointSpeed, NoPenetration, TorqueLimit
from ocp.synthesis.problem.task import Task
from ocp.synthesis.solving.audit import audit
from ocp.trajectory.trajectory import Trajectory
from ocp.world.contacts import Footstep, Support
from ocp.world.schedule import ContactSchedule

TIME = np.linspace(0, 1, 11)


def standing(body, place=(0, 0), supports=()):
    """A still body whose feet share its weight so that they balance it exactly, and its task."""
    q = body.standing_pose()
    q[:2] += place
    feet = [Footstep(s, tuple(body.positions(q, [f"{s}_ankle"])[0, :2]), (0, 1)) for s in ("right", "left")]
    schedule = ContactSchedule(1, feet, supports)
    centre = pin.centerOfMass(body.model, body.model.createData(), q)
    levers = np.vstack([np.ones(12), (body.positions(q, schedule.names[:12]) - centre)[:, :2].T])
    forces = np.zeros((11, len(schedule.names), 3))
    forces[:, :12, 2] = np.linalg.lstsq(levers, [body.weight, 0, 0])[0]
    q, (v, a) = np.tile(q, (11, 1)), np.zeros((2, 11, 43))
    tau = body.inverse_dynamics(q, v, a, dict(zip(schedule.names, forces.swapaxes(0, 1), strict=True)))
    trajectory = Trajectory(
        body, TIME, q, v, a, tau, schedule.names, forces, schedule.sample(body, TIME).matrix
    )
    return trajectory, Task(body, schedule, [], [Friction(), JointRange(), JointSpeed(), TorqueLimit()])


def figures(trajectory, task):
    return {figure.name: figure for figure, _ in audit(trajectory, task)}


def failures(trajectory, task):
    return {name: figure for name, figure in figures(trajectory, task).items() if not figure.passed}


@pytest.fixture(params=[(0, 0), (40, -25)], ids=["at the origin", "far away"])
def case(request, person):
    return standing(person, request.param)


def test_standing_passes(case):
    for figure, _ in audit(*case):
        assert figure.value == pytest.approx(0, abs=1e-6), figure.name
        assert figure.passed
        assert figure.limit > 0


@pytest.mark.parametrize(
    ("field", "coordinate", "change", "name", "value"),
    [
        ("q", "pelvis_ty", 0.006, "slip", 6),
        ("q", "pelvis_tz", -0.003, "penetration", 3),
        ("q", "neck_rotation", np.radians(75) + 0.01, "range_excess", 0.01),
        ("v", "wrist_flex_r", -20.5, "speed_excess", 0.5),
    ],
)
def test_one_damaged_sample_fails_one_figure(case, person, field, coordinate, change, name, value):
    getattr(case[0], field)[7, person.index(coordinate)] += change
    failed = failures(*case)
    assert list(failed) == [name]
    assert (failed[name].value, failed[name].time) == pytest.approx((value, 0.7))


def test_a_foot_that_creeps_slowly_fails(case):
    case[0].q[:, 0] += 0.008 * TIME
    assert failures(*case)["slip"].value == pytest.approx(8)


def test_slip_adds_up_across_the_end_of_a_period(person):
    trajectory, task = standing(person)
    steps = [replace(step, during=(0.7, 1.3)) for step in task.contacts.footsteps]
    task.contacts = ContactSchedule(1, steps, stride=(0.5, 0))
    trajectory.q[:, 0] += [0, 0.001, 0.002, 0.003, 0.1, 0.2, 0.4, 0.497, 0.498, 0.499, 0.5]
    trajectory = replace(trajectory, in_contact=task.contacts.sample(person, TIME).matrix)
    assert figures(trajectory, task)["slip"].value == pytest.approx(6)


def test_standing_on_air_fails(case):
    case[0].q[:, 2] += 0.02
    assert {name: figure.value for name, figure in failures(*case).items()} == pytest.approx({"hover": 20})


@pytest.mark.parametrize("sitting", [True, False])
def test_sinking_into_a_seat_fails_after_seat_off_too(person, sitting):
    place = person.positions(person.standing_pose(), ["seat_r"])[0]
    seat = Support("seat_r", tuple(place + np.array([0, 0, 0.01 * sitting])), (0, 0.4))
    trajectory, task = standing(person, supports=[seat])
    task.constraints.append(NoPenetration("seat_r", place[2] + 0.01 * (not sitting), during=(0.5, 1)))
    figure = failures(trajectory, task)["penetration"]
    assert (figure.value, figure.time) == pytest.approx((10, 0 if sitting else 0.5))


def test_missing_force_fails(case):
    case[0].contact_forces[3] *= 0.8
    failed = failures(*case)
    assert set(failed) == {"residual_force_rms", "residual_force_peak"}
    assert failed["residual_force_rms"].value == pytest.approx(20 / np.sqrt(11))
    assert (failed["residual_force_peak"].value, failed["residual_force_peak"].time) == pytest.approx(
        (20, 0.3)
    )


def test_weight_on_the_wrong_foot_fails(case, person):
    case[0].contact_forces[:] *= np.repeat([2, 0], 6)[:, None]
    assert failures(*case)["residual_moment_peak"].value == pytest.approx(50 * person.dimensions["hip_width"])


def test_leaning_past_the_toes_fails(case, person):
    trajectory, task = case
    lean = {
        "pelvis_tilt": -1.2,
        "hip_flexion_r": 1.2,
        "hip_flexion_l": 1.2,
        "arm_flex_r": 2.7,
        "arm_flex_l": 2.7,
    }
    for name, angle in lean.items():
        trajectory.q[:, person.index(name)] += angle
    centre = pin.centerOfMass(person.model, person.model.createData(), trajectory.q[0])
    beyond = centre[0] - person.positions(trajectory.q[0], ["toe_inner_r"])[0, 0]
    assert failures(trajectory, task)["zmp_outside"].value == pytest.approx(1e3 * beyond)


def test_the_zmp_moves_against_the_acceleration(case, person):
    trajectory = case[0]
    trajectory.a[:, :2] = 1, -2
    centre = pin.centerOfMass(person.model, person.model.createData(), trajectory.q[0])
    assert trajectory.zmp[0] == pytest.approx(centre[:2] - centre[2] / 9.81 * np.array([1, -2]))


def test_friction_is_checked_against_the_tightest_limit_at_each_time(case):
    trajectory, task = case
    load = trajectory.contact_forces[0, 0, 2]
    trajectory.contact_forces[:, [0, 6], 1] = 0.5 * load, -0.5 * load
    assert not failures(trajectory, task)
    task.constraints.append(Friction(0.1, during=(0.5, 1)))
    figure = failures(trajectory, task)["friction_excess"]
    assert (figure.value, figure.time) == pytest.approx((0.4 * load, 0.5))


def test_a_foot_that_pulls_fails(case):
    case[0].contact_forces[2, 5, 2] = -1
    assert "friction_excess" in failures(*case)


def test_the_tasks_own_limits_count_in_their_window(case):
    trajectory, task = case
    task.constraints.append(TorqueLimit("ankle_angle_r", lower=0, during=(0.4, 0.6)))
    figure = failures(trajectory, task)["torque_excess"]
    assert (figure.value, figure.time) == pytest.approx((-trajectory.torque("ankle_angle_r")[0], 0.4))


def test_crossed_legs_fail(case, person):
    case[0].q[5, [person.index("hip_adduction_r"), person.index("hip_adduction_l")]] = 0.2
    figure = failures(*case)["self_penetration"]
    assert figure.value > 50
    assert figure.time == 0.5


def test_an_actuated_base_is_measured_but_not_judged(case):
    trajectory, task = case
    trajectory.contact_forces[:] = 0
    figure = figures(trajectory, replace(task, actuated_base=True))["residual_force_rms"]
    assert (figure.value, figure.limit, figure.passed) == (pytest.approx(100), None, True)


def test_a_constraint_of_ones_own_is_checked_between_the_nodes_and_refined_for():
    class LowHeel(ocp.Constraint):
        def bounds(self, node):
            return ocp.Bounds(
                node.position("heel_inner_r")[2], upper=0.17, unit="m", scale=0.1, tolerance=0.001
            )

    def audited(refinements):
        task = ocp.tasks.gait(ocp.Body())
        task.constraints.append(LowHeel())
        task.mesh = ocp.Mesh(refinements=refinements)
        result = ocp.synthesize(task, progress=False)
        excess = result.body.positions(result.q, ["heel_inner_r"])[:, 0, 2].max() - 0.17
        assert result.audit["low_heel_violation"].value == pytest.approx(max(excess, 0), abs=1e-9)
        return excess

    with pytest.warns(UserWarning, match="low_heel_violation"):
        coarse = audited(0)
    assert audited(3) < 1e-4 < coarse
