"""What the networks that read joint positions see, and how their feet are planted."""

import numpy as np
import pytest

import ocp
from ocp.motion.rotations import about_z, from_vectors
from ocp.prediction.model.metrics import foot_skate
from ocp.prediction.model.state import Anchor, to_motion, to_states

torch = pytest.importorskip("torch", reason="training needs the train extra")

from ocp.learning.kinematics import joint_positions
from ocp.learning.planting import Planting, leg_bones
from ocp.learning.positions import Positions

SKELETON = ocp.Body().skeleton
BONES = torch.tensor(SKELETON.offsets, dtype=torch.float32)[None]
HERE = Anchor(np.zeros(3), 0.0, 1.0)


def as_tensor(states):
    return torch.tensor(states[None], dtype=torch.float32)


def test_joint_positions_are_those_of_the_motion():
    states = np.random.default_rng(0).normal(scale=0.8, size=(5, 66))
    ours = joint_positions(as_tensor(states), BONES)[:, :, 0].permute(2, 0, 1)
    np.testing.assert_allclose(ours, to_motion(states, SKELETON, HERE, 0).positions, atol=1e-5)


def test_a_twist_that_moves_no_joint_is_not_seen(observed):
    states = to_states(observed, HERE)
    rotations, twist = observed.rotations.copy(), about_z(0.7)
    shoulder, elbow = (observed.skeleton.index(f"right_{joint}") for joint in ("shoulder", "elbow"))
    rotations[:, shoulder], rotations[:, elbow] = (
        rotations[:, shoulder] @ twist,
        twist.T @ rotations[:, elbow],
    )
    rotations[:, -1] = from_vectors(np.array([0.3, 0.2, 0.1]))
    other = to_states(ocp.Motion(observed.skeleton, 30, observed.root_positions, rotations), HERE)
    assert np.abs(other - states).max() > 0.5
    reader = Positions(0.0).eval()
    torch.testing.assert_close(reader(as_tensor(other), BONES), reader(as_tensor(states), BONES))


@pytest.mark.parametrize(("speed", "least", "most"), [(0.25, 0.0, 0.04), (4.0, 3.99, 4.01)])
def test_a_slide_is_taken_off_the_pelvis_but_a_flight_is_not(speed, least, most):
    last, velocities = torch.zeros(1, 1, 66), torch.zeros(1, 10, 66)
    velocities[..., 1] = speed / 30
    planted = Planting(10)(last, velocities, leg_bones(BONES))
    assert torch.equal(planted[..., 2:], velocities[..., 2:])
    assert least <= foot_skate(to_motion(planted[0].cumsum(0).numpy(), SKELETON, HERE, 0).positions) <= most


def test_legs_that_swing_back_carry_the_pelvis_forward():
    last, velocities = torch.zeros(1, 1, 66), torch.zeros(1, 10, 66)
    velocities[..., [7, 10]] = 0.01  # both hips extend
    states = Planting(10)(last, velocities, leg_bones(BONES))[0].cumsum(0).numpy()
    assert states[-1, 0] == pytest.approx(0.1 * ocp.Body().leg_length, rel=0.25)
    assert foot_skate(to_motion(states, SKELETON, HERE, 0).positions) < 0.04
