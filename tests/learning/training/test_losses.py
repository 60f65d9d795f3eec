"""Checks each loss against SciPy, forward kinematics or a case with a known answer."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ocp
from ocp.prediction.model.metrics import KEY_JOINTS
from ocp.prediction.model.rates import RateStatistics, joint_rates
from ocp.prediction.model.state import HEADING, Anchor, to_motion

torch = pytest.importorskip("torch", reason="training needs the train extra")

from ocp.learning.training import losses
from ocp.learning.training.poses import TorchPoses

BODY = ocp.Body()
ONES = np.ones((2, 21, 3))
USUAL = RateStatistics(1.0, 0 * ONES, 2 * ONES, -5 * ONES, 5 * ONES)
SHOULDER = 3 + 3 * BODY.skeleton.index("right_shoulder")


def turning(column, angles):
    states = torch.zeros(1, len(angles), 66, dtype=torch.float64)
    states[0, :, column] = torch.tensor(angles)
    return TorchPoses(states.requires_grad_(), torch.tensor(BODY.skeleton.offsets[None]))


def test_losses_match_scipy_and_forward_kinematics():
    rng, skeleton = np.random.default_rng(0), BODY.skeleton
    states, anchor = rng.normal(scale=0.8, size=(2, 4, 66)), Anchor(np.zeros(3), 0.0, 1.0)
    first, second = (
        TorchPoses(torch.tensor(part[None]), torch.tensor(skeleton.offsets[None])) for part in states
    )
    one, other = (to_motion(part, skeleton, anchor, 0) for part in states)
    key = [skeleton.index(joint) for joint in KEY_JOINTS]
    distances = np.linalg.norm(one.positions - other.positions, axis=2)[:, key].sum(axis=1)
    np.testing.assert_allclose(losses.joint_position(first, second)[0], distances, rtol=1e-6)
    between = Rotation.from_matrix((one.rotations.swapaxes(-1, -2) @ other.rotations).reshape(-1, 3, 3))
    chords = 2 * np.sin(between.magnitude() / 4).reshape(4, -1).sum(axis=1)
    np.testing.assert_allclose(losses.quaternion(first, second)[0], chords, rtol=1e-6)
    angles = between.magnitude().reshape(4, -1).sum(axis=1)
    np.testing.assert_allclose(losses.geodesic(first, second)[0], angles, rtol=1e-6)
    error = one.positions - other.positions
    relative = np.linalg.norm(error - error[:, :1], axis=2).sum(axis=1)
    np.testing.assert_allclose(losses.relative_position(first, second)[0], relative, rtol=1e-6)
    np.testing.assert_allclose(
        first.rates[..., 0, :].permute(3, 0, 1, 2), joint_rates(one.rotations), atol=1e-4
    )
    near = TorchPoses(first.states + 0.1, first.states)
    np.testing.assert_allclose(losses.mse(near, first), 0.01)


def test_feet_that_should_stand_still_are_charged_for_sliding():
    still, offsets = torch.zeros(1, 3, 66), torch.tensor(BODY.skeleton.offsets[None], dtype=torch.float32)
    gliding = still.clone()
    gliding[0, :, 0] = torch.tensor([0, 0.2, 0.4])
    poses = [TorchPoses(states, offsets) for states in (gliding, still)]
    np.testing.assert_allclose(losses.foot_slide(*poses)[0], [0, 0.8, 0.8], atol=1e-3)
    assert losses.foot_slide(*poses[::-1]).max() < 0.01


@pytest.mark.parametrize("column", [HEADING, SHOULDER])
@pytest.mark.parametrize("name", losses.LOSSES)
def test_a_rotation_that_crosses_pi_costs_nothing(name, column):
    angles = np.pi + (np.arange(8) - 3.5) / 30  # 1 rad/s
    wrapped = (angles + np.pi) % (2 * np.pi) - np.pi
    assert np.abs(np.diff(wrapped)).max() > 6
    predicted, true = turning(column, wrapped), turning(column, angles)
    loss = losses.truth_losses({name: 1}, predicted, true).sum()
    loss = loss + losses.kinematic_losses({name: 1}, predicted, USUAL).sum()
    assert loss < 0.01
    assert torch.autograd.grad(loss, predicted.states)[0].isfinite().all()


@pytest.mark.parametrize(
    ("name", "angles", "excess"),
    [
        ("velocity_deviation", lambda time: 4 * time, 4 - 1.5 * 2),
        ("velocity_outlier", lambda time: 4 * time, 0),
        ("velocity_outlier", lambda time: -9 * time, 9 - 5),
        ("acceleration_outlier", lambda time: -9 * time, 0),
        ("acceleration_outlier", lambda time: 11 * time**2 / 2, 11 - 5),
        ("acceleration_deviation", lambda time: 11 * time**2 / 2, 11 - 1.5 * 2),
    ],
)
def test_kinematic_losses_charge_the_excess_in_standard_deviations(name, angles, excess):
    loss = losses.kinematic_losses({name: 3}, turning(SHOULDER, angles(np.arange(6) / 30)), USUAL)
    np.testing.assert_allclose(loss.detach(), 3 * (excess / 2) ** 2 / 63, atol=1e-6)


def test_the_bounds_leave_the_stated_share_outside_and_survive_storage():
    rates = np.random.default_rng(0).normal(scale=20 + np.arange(21)[:, None], size=(4000, 2, 21, 3))
    usual = RateStatistics.from_json(RateStatistics.fit(rates, 2.5).to_json())
    for outside in (rates > usual.upper, rates < usual.lower):
        np.testing.assert_allclose(outside.mean(axis=0), 0.025, atol=1e-3)
