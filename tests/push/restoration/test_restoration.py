"""The shipped restoration, on made-up pendulums."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ocp
from ocp.errors import InputError
from ocp.motion import Motion, Skeleton
from ocp.motion.humanoid.joints import JOINTS, PARENTS
from ocp.push.physics.stance import RATE, Pendulums, Stance
from ocp.push.restoration import networks as restoration
from ocp.push.restoration.figures import ANKLES, HIPS, KNEES, TOES, WRISTS, Figures
from ocp.push.restoration.networks import Restoration
from ocp.push.restoration.posing import posed


@pytest.fixture(scope="module")
def network():
    return Restoration.load()


def standing(height=1.75, place=(0.0, 0.0), heading=0.0):
    body = ocp.Body(height=height)
    pose = body.motion(body.standing_pose()[None], RATE)
    turn, rotations = Rotation.from_euler("z", heading).as_matrix(), pose.rotations.copy()
    rotations[:, 0] = turn @ rotations[:, 0]
    return Stance(Motion(pose.skeleton, RATE, pose.root_positions @ turn.T + (*place, 0), rotations), 70)


def shoved(stances, distances, angle=0.0, delay=0, frames=330):
    """Each hip goes its distance, at an angle to where the person faces, and stops."""
    time = np.maximum(np.arange(frames) - delay, 0) / RATE
    pace = time[:, None] / (0.25 + 0.06 * np.array(distances))
    ways = np.array([stance.axes @ (np.cos(angle), np.sin(angle), 0) for stance in stances])
    moved = ((1 - (1 + pace) * np.exp(-pace)) * distances)[..., None] * ways
    pushed = np.outer((time > 0) & (time < 0.3), np.arange(len(stances)) == 0)
    return Pendulums(moved + [s.cart for s in stances], moved + [s.hip for s in stances], pushed)


def alone(network, stance, *args, **more):
    return network.restore([stance], shoved([stance], *args, **more))[0].positions


@pytest.mark.parametrize("delay", [0, 41, 200])
def test_nobody_moves_before_their_pendulum(network, delay):
    stances = [standing(), standing(place=(0.5, 0))]
    first, second = network.restore(stances, shoved(stances, [0.2, 0], delay=delay))
    assert (first.positions[: delay + 1] == stances[0].pose.positions).all()
    assert np.ptp(first.positions[:, TOES, 0], axis=0).min() > 0.1
    assert (second.positions == stances[1].pose.positions).all()


@pytest.mark.parametrize("height", [1.5, 1.95])
@pytest.mark.parametrize(
    ("distance", "angle"), [(0.1, 0), (0.5, 0), (1.5, 0), (4, 0), (1, 0.8), (1, 1.57), (1, -1.57), (1, 3.14)]
)
def test_a_person_steps_and_ends_standing(network, height, distance, angle):
    stance = standing(height)
    pendulums = shoved([stance], [distance], angle)
    joints, start = network.restore([stance], pendulums)[0].positions, stance.pose.positions[0]
    assert np.allclose(joints[:, 0, :2], pendulums.hips[:, 0, :2])
    assert np.abs(joints[:, 0, 2] - start[0, 2]).max() < 0.2
    assert joints[:, TOES, 2].min() > start[TOES, 2].min() - 0.003
    assert (joints[:, ANKLES[1], 1] - joints[:, ANKLES[0], 1]).min() > 0.04
    assert np.linalg.norm(joints[:, ANKLES[1]] - joints[:, ANKLES[0]], axis=1).max() < 0.65 * height
    thighs, shanks = joints[:, KNEES] - joints[:, HIPS], joints[:, ANKLES] - joints[:, KNEES]
    assert np.cross(thighs, shanks)[..., 1].min() > -1e-3  # the knees bend forwards
    slower_foot = np.linalg.norm(np.diff(joints[:, TOES, :2], axis=0), axis=-1).min(axis=1)
    assert slower_foot.sum() < 0.15 * distance  # gliding would make it the whole distance
    assert np.abs(joints[-1] - joints[-1, 0] - start + start[0]).max() < 0.08
    assert np.abs(joints[-1] - joints[-5]).max() < 0.002


def test_hands_go_up_to_the_back_in_front(network):
    stances = [standing(), standing(place=(0.5, 0))]
    behind, ahead = (m.positions for m in network.restore(stances, shoved(stances, [0.8, 0.7])))
    assert behind[:, WRISTS, 2].max() > ahead[:, WRISTS, 2].max() + 0.1


def test_turning_and_shifting_the_scene_moves_the_result(network):
    turn, shift = Rotation.from_euler("z", 2.0).as_matrix(), np.array([30.0, -7, 0])
    here = [standing(), standing(place=(0.5, 0.1))]
    there = [standing(place=(turn @ (x, y, 0) + shift)[:2], heading=2.0) for x, y in ((0, 0), (0.5, 0.1))]
    results = (network.restore(stances, shoved(stances, [0.9, 0.6], 0.2)) for stances in (here, there))
    for plain, moved in zip(*results, strict=True):
        assert np.allclose(plain.positions @ turn.T + shift, moved.positions, atol=1e-4)


def test_a_push_to_the_left_mirrors_one_to_the_right(network):
    left, right = (alone(network, standing(), [0.8], angle) for angle in (1.2, -1.2))
    sides = {"left": "right", "right": "left"}
    other = [JOINTS.index("_".join(sides.get(word, word) for word in name.split("_"))) for name in JOINTS]
    assert np.allclose(left, right[:, other] * (1, -1, 1), atol=1e-4)


def test_the_axes_of_a_skeletons_bones_do_not_matter(network):
    stance, twists = standing(), Rotation.random(len(JOINTS), rng=0).as_matrix()
    undone = twists[PARENTS, :].swapaxes(1, 2)
    undone[0] = np.eye(3)
    skeleton = Skeleton(JOINTS, PARENTS, (undone @ stance.pose.skeleton.offsets[..., None])[..., 0])
    odd = Stance(
        replace(stance.pose, skeleton=skeleton, rotations=undone @ stance.pose.rotations @ twists), 70
    )
    assert np.allclose(alone(network, odd, [1.0]), alone(network, stance, [1.0]), atol=1e-4)


@pytest.mark.parametrize("mirrored", [False, True])
def test_posing_inverts_measuring(network, mirrored):
    stance = standing(heading=0.7)
    (motion,) = network.restore([stance], shoved([stance], [0.6], frames=90))
    figures = Figures([stance], np.array([mirrored]))
    path = figures.to_own((motion.root_positions - stance.hip)[:, None, None])[:, :, 0, :2]
    (again,) = posed(figures, path, *figures.measure([motion]), np.ones((90, 1)))
    assert np.abs(again.positions - motion.positions).mean() < 0.002


def test_a_crowd_is_the_same_in_blocks(network, monkeypatch):
    stances = [standing(1.6 + 0.1 * n, (0.5 * n, 0)) for n in range(3)]
    pendulums = shoved(stances, [0.9, 0.7, 0.5], frames=80)
    together = network.restore(stances, pendulums)
    monkeypatch.setattr(restoration, "_BLOCK", 160)
    for one, other in zip(together, network.restore(stances, pendulums), strict=True):
        assert np.allclose(one.positions, other.positions, atol=1e-3)


@pytest.mark.parametrize("frames", [1, 2, 3, 10])
def test_any_number_of_frames(network, frames):
    joints = alone(network, standing(), [1.0], frames=frames)
    assert joints.shape == (frames, 21, 3)
    assert np.isfinite(joints).all()


def test_pendulums_must_suit_the_stances(network):
    stance = standing()
    with pytest.raises(InputError, match="2 stances cannot follow 1 pendulums"):
        network.restore([stance, stance], shoved([stance], [1.0]))
    with pytest.raises(InputError, match="finite"):
        network.restore([stance], shoved([stance], [np.nan]))


def test_the_shipped_network_is_opened_once():
    assert Restoration.load() is Restoration.load()
