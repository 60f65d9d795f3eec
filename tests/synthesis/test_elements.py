"""Outside forces, devices, boxes, hands and variables, against statics, momentum and Pinocchio."""

from dataclasses import dataclass

import numpy as np
import pinocchio as pin
import pytest

import ocp
from ocp.elements import AssistiveTorque, CarriedBox, OutsideForce
from tests.fixtures.solving import solved

BODY = ocp.Body()


def still(body=BODY, duration=0.8, supports=(), ends=()):
    feet = [
        ocp.Footstep(side, (0, sign * body.dimensions["hip_width"] / 2), (0, duration))
        for side, sign in (("right", -1), ("left", 1))
    ]
    schedule = ocp.ContactSchedule(duration, feet, supports, stride=None if ends else (0, 0))
    constraints = [*ocp.tasks.physical_constraints(), *(ocp.tasks.standing(body, at) for at in ends)]
    return ocp.Task(body, schedule, ocp.tasks.natural_costs(), constraints, mesh=ocp.Mesh(spacing=0.16))


def ground(result):
    return result.ground_force("right") + result.ground_force("left")


def test_the_ground_answers_a_steady_pull_and_the_person_leans_against_it():
    result = solved(still(), OutsideForce("chest", (60, 0, -100)))
    assert ground(result).mean(axis=0) == pytest.approx([-60, 0, BODY.weight + 100], abs=1.5)
    data = BODY.model.createData()
    assert (
        pin.centerOfMass(BODY.model, data, result.q[0])[0]
        < pin.centerOfMass(BODY.model, data, solved(still()).q[0])[0] - 0.04
    )


def test_the_ground_takes_back_the_impulse_of_a_push(tmp_path):
    push = OutsideForce("chest", [(0, 0, 0), (40, 0, 0), (0, 0, 0)], times=(0.5, 0.7, 0.9))
    result = solved(still(duration=1.6, ends=(0, 1.6)), push)
    assert np.trapezoid(ground(result)[:, 0], result.time) == pytest.approx(-8, abs=0.15)
    stored = ocp.load_result(result.save(tmp_path))
    assert stored.external["chest"][:, 0] == pytest.approx(
        np.interp(result.time, push.times, (0, 40, 0)), abs=1e-6
    )


def test_lunar_gravity_carries_a_sixth():
    assert ground(solved(still(ocp.Body(gravity=1.62))))[:, 2].mean() == pytest.approx(73 * 1.62, rel=0.005)


def test_a_device_takes_over_what_it_can(tmp_path):
    def squatting():
        task = still()
        task.constraints.append(ocp.constraints.JointRange(["knee_angle_r", "knee_angle_l"], lower=1.2))
        return task

    alone = solved(squatting())
    helped = solved(squatting(), *(AssistiveTorque(f"knee_angle_{side}", most=20) for side in "rl"))
    column = BODY.index("knee_angle_r")
    assert helped.variables["assist_knee_angle_r"][:, 0] == pytest.approx(helped.device_tau[:, column])
    assert helped.device_tau[:, column] == pytest.approx(-20, abs=0.5)
    assert abs((helped.tau - helped.device_tau)[:, column].mean()) < abs(alone.tau[:, column].mean()) - 10
    stored = ocp.load_result(helped.save(tmp_path))
    assert stored.device_tau == pytest.approx(helped.device_tau)
    assert stored.variables.keys() == helped.variables.keys()


def test_a_held_box_rests_on_the_feet_and_lies_between_the_palms():
    task = still()
    task.sketch = {
        f"{name}_{side}": [(0, angle)]
        for name, angle in (("elbow_flex", 1.3), ("arm_flex", 0.2))
        for side in "rl"
    }
    result = solved(task, CarriedBox(8))
    assert ground(result)[:, 2].mean() == pytest.approx(BODY.weight + 8 * 9.81, rel=0.003)
    right, left = BODY.positions(result.q, ["palm_r", "palm_l"]).swapaxes(0, 1)
    assert np.linalg.norm(left - right, axis=1) == pytest.approx(0.34, abs=0.003)


@pytest.mark.parametrize("grip", [False, True])
def test_a_hand_pushes_on_a_wall_and_pulls_on_a_rail(grip):
    hand = ocp.Support("palm_r", (0.45, -0.2, 1.2), (0, 0.8), normal=(-1, 0, 0), grip=grip)
    task = still(supports=[hand])
    task.sketch = {"arm_flex_r": [(0, 0.7)], "elbow_flex_r": [(0, 0.9)]}
    result = solved(task, OutsideForce("pelvis", (-120 if grip else 120, 0, 0)))
    on_hand = result.contact_forces[:, result.contact_names.index("palm_r"), 0].mean()
    assert on_hand * (1 if grip else -1) > 5
    assert ground(result)[:, 0].mean() + on_hand == pytest.approx(120 if grip else -120, abs=1.5)


@dataclass
class LiftingRope(ocp.Element):
    def variable_sets(self, body, schedule):
        return [ocp.VariableSet("tension", kind="constant", scale=100, lower=0, upper=150)]

    def forces(self, node):
        return {"chest": node.variable("tension") * np.array([0, 0, 1])}


def test_an_element_of_ones_own_adds_a_variable():
    task = still()
    task.constraints.append(ocp.constraints.JointRange(["knee_angle_r", "knee_angle_l"], lower=1.0))
    result = solved(task, LiftingRope())
    assert result.variables["tension"] == pytest.approx(150, abs=2)
    assert ground(result)[:, 2].mean() == pytest.approx(BODY.weight - 150, abs=3)


@pytest.mark.parametrize(
    ("element", "message"),
    [
        (OutsideForce("chets", (1, 0, 0)), "chest"),
        (OutsideForce("chest", (1, 0)), r"force must be \(x, y, z\)"),
        (OutsideForce("chest", [(1, 0, 0)] * 2, times=(0.5, 0.2)), "times must rise"),
        (OutsideForce("chest", (1, 0, 0), at=0.3), "during, not at"),
        (AssistiveTorque("pelvis_tx", 3), "joint coordinate"),
        (AssistiveTorque("knee_angle_r"), "either torque"),
        (CarriedBox(5, during=(0.2, 0.8)), "give start"),
        (CarriedBox(5, (0.4, 0, 1), during=(0.2, 0.8)), "above the ground"),
    ],
)
def test_bad_elements_are_named(element, message):
    with pytest.raises(ocp.InputError, match=rf"(?s)Box.*{message}|{type(element).__name__}.*{message}"):
        solved(still(ends=(0,)), element)
