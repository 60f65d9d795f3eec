import numpy as np
import pytest

from ocp.body.passive import PassiveTorques
from ocp.errors import InputError
from ocp.synthesis.constraints import BoundaryState, JointRange, MidSwingKnee, PointRange
from ocp.synthesis.costs import DynamicEffort, JumpHeight, Penalty, Posture, SmoothForces, SmoothMotion
from ocp.synthesis.problem.blocks import cost_block


@pytest.fixture
def total(state):
    """A cost over one second in the same state."""
    return lambda cost: pytest.approx(state.total(cost_block(cost, state.node)))


@pytest.fixture
def knee(state, person):
    return state.q[person.index("knee_angle_r")]


def test_dynamic_effort(total, state, person):
    strength = [np.abs(coordinate.torque).mean() for coordinate in person.coordinates[6:]]
    assert total(DynamicEffort()) == np.sum((state.tau[6:] / strength) ** 2)
    without_weight = state.tau - person.weight * np.eye(43)[2]
    assert total(DynamicEffort(reference=200)) == np.sum(without_weight**2) / 200**2


def test_effort_of_the_active_torque_with_weights(total, state, person):
    knee = person.index("knee_angle_r")
    active = (state.tau - PassiveTorques(person)(state.q, state.v))[knee]
    strength = np.abs(person.coordinates[knee].torque).mean()
    assert total(DynamicEffort(weights={"knee_angle_r": 3}, passive=True)) == 3 * (active / strength) ** 2
    assert total(DynamicEffort(weights={"*": 1})) == total(DynamicEffort()).expected


def test_jump_height(total, state):
    assert (
        total(JumpHeight(at=0.3))
        == -state.position("pelvis")[0, 2] - state.velocity("pelvis")[0, 2] ** 2 / 19.62
    )


def test_posture(total, state, person, knee):
    assert total(Posture()) == np.sum((state.q - person.standing_pose())[6:] ** 2)
    assert total(Posture({"knee_angle_r": 3}, {"knee_angle_r": 1.0})) == 3 * (knee - 1) ** 2


def test_smooth_motion_and_its_patterns(total, state, person):
    right, left = state.a[[person.index("knee_angle_r"), person.index("knee_angle_l")]]
    assert total(SmoothMotion()) == np.sum(state.a[6:] ** 2)
    assert total(SmoothMotion({"knee_*": 2, "knee_angle_l": 5})) == 2 * right**2 + 5 * left**2


def test_smooth_forces(total, state, person):
    assert (
        total(SmoothForces())
        == np.sum(state.force_rates**2 + (0.025 * state.force_bends) ** 2 + 100 * state.forces**2)
        / person.weight**2
    )


@pytest.mark.parametrize(("when", "share"), [({}, 1), ({"during": (0.2, 0.5)}, 0.3), ({"at": 1}, 1)])
def test_weight_and_window(total, state, when, share):
    assert total(SmoothMotion(weight=7, **when)) == 7 * share * np.sum(state.a[6:] ** 2)


def test_penalty_counts_scaled_violations_on_either_side(total, state, knee):
    assert total(Penalty(JointRange("knee_angle_r", knee - 1, knee + 1))) == 0
    assert total(Penalty(JointRange("knee_angle_r", upper=knee - 0.2), weight=3)) == 3 * 0.2**2
    assert total(Penalty(PointRange("head", lower=state.position("head")[0] + (0.2, -1, 0.1)))) == 2**2 + 1**2


@pytest.mark.parametrize(
    ("inner", "outer", "share"),
    [
        ({"during": (0.2, 0.5)}, {}, 0.3),
        ({}, {"during": (0.2, 0.5)}, 0.3),
        ({"during": (0.2, 0.5)}, {"during": (0.4, 1)}, 0.1),
        ({"at": 0}, {}, 1),
        ({"at": 0.2}, {"during": (0.2, 0.5)}, 1),
        ({}, {"at": 0.5}, 1),
    ],
)
def test_penalty_integrates_over_its_window_and_counts_an_instant_whole(total, knee, inner, outer, share):
    assert total(Penalty(JointRange("knee_angle_r", lower=knee + 1, **inner), **outer)) == share


def test_penalty_of_an_equality_and_of_a_single_node(total, knee):
    assert total(Penalty(BoundaryState({"knee_angle_r": knee - 0.5}, at=1))) == 0.25
    assert total(Penalty(MidSwingKnee(2.5))) == (2.5 - knee) ** 2


@pytest.mark.parametrize(
    ("cost", "message"),
    [
        (DynamicEffort(weight=-1), "DynamicEffort: weight"),
        (DynamicEffort(reference=0), "reference"),
        (DynamicEffort(200, {"knee_*": 1}), "not both"),
        (DynamicEffort(weights={"kne": 1}), "DynamicEffort: .*kne"),
        (DynamicEffort(at=3), "DynamicEffort: its time"),
        (JumpHeight(), "instant of take-off"),
        (Posture({"kne_*": 1}), "Unknown coordinate"),
        (Posture(target={"elbow_flex_r": 90}), "looks like degrees"),
        (Posture(target={"elbow": 1}), "Unknown coordinate"),
        (SmoothMotion({"*": -1}), "weight of"),
        (Penalty(JointRange("knee")), r"Penalty\(JointRange\): .*Unknown coordinate"),
    ],
)
def test_bad_input(stepping, cost, message):
    with pytest.raises(InputError, match=message):
        cost_block(cost, stepping)
