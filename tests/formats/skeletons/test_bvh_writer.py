"""The BVH writer against bvhio and pybvh, two independent readers."""

from dataclasses import replace

import bvhio
import numpy as np
import pybvh
import pytest
from scipy.spatial.transform import Rotation

from ocp.body import Body
from ocp.errors import InputError
from ocp.formats.skeletons.bvh_writer import write_bvh
from ocp.motion import Motion, Skeleton, Source

# Listed level by level, which is not the file's order.
TREE = Skeleton(
    ("root", "left", "right", "left_end", "right_end"),
    (-1, 0, 0, 1, 2),
    np.array([[0.3, 0.2, 1], [0, 0.1, 0], [0, -0.1, 0], [0, 0, -0.4], [0.1, 0, -0.3]]),
    {"left_end": np.array([0.2, 0.0, -0.05])},
)


def still(frames):
    return Motion(TREE, 60, np.zeros((frames, 3)), np.tile(np.eye(3), (frames, 5, 1, 1)))


def read_positions(path, names, frames):
    root = bvhio.readAsHierarchy(str(path))
    joints = {joint.Name: joint for joint, _, _ in root.layout()}
    poses = []
    for frame in range(frames):
        root.loadPose(frame)
        poses.append([list(joints[name].PositionWorld) for name in names])
    return np.array(poses)


def assert_reads_back(motion, path):
    write_bvh(motion, path)
    forward, left, up = np.moveaxis(100 * motion.positions, -1, 0)
    read = read_positions(path, motion.names, len(motion.time))
    np.testing.assert_allclose(read, np.stack([left, up, forward], axis=-1), atol=2e-3)


def test_any_rotations_read_back_whatever_the_joint_order(tmp_path):
    random = np.random.default_rng(0)
    rotations = Rotation.from_quat(random.normal(size=(40, 4))).as_matrix().reshape(8, 5, 3, 3)
    assert_reads_back(Motion(TREE, 60, random.normal(size=(8, 3)), rotations), tmp_path / "a.bvh")


def tumbling(frames=6):
    rotations = Rotation.random(5 * frames, random_state=2).as_matrix().reshape(frames, 5, 3, 3)
    return replace(still(frames), rotations=rotations, translations=np.tile(TREE.offsets, (frames, 1, 1)))


def test_a_sliding_joint_gets_position_channels(tmp_path):
    motion = tumbling()
    motion.translations[:, 3, 2] += np.linspace(0, 0.5, 6)
    assert_reads_back(motion, tmp_path / "a.bvh")
    assert (tmp_path / "a.bvh").read_text().count("CHANNELS 6") == 2


def test_a_joint_that_swings_about_its_parent_needs_no_position_channels(tmp_path):
    motion = replace(tumbling(), source=Source("amc"))
    motion.translations[:, 1] = motion.rotations[:, 4] @ TREE.offsets[1]
    motion.translations[0, 1] = -TREE.offsets[1]
    motion.translations[2] *= 1 + 1e-6  # an exporter's rounding is no slide
    write_bvh(motion, tmp_path / "a.bvh")
    read = pybvh.read_bvh_file(tmp_path / "a.bvh")
    positions = read.joint_positions()[:, [read.joint_names.index(name) for name in motion.names]]
    np.testing.assert_allclose(positions, motion.positions, atol=1e-5)


def test_several_roots_hang_from_one(tmp_path):
    skeleton = replace(TREE, parents=(-1, 0, -1, 1, 2))
    assert_reads_back(replace(tumbling(), skeleton=skeleton), tmp_path / "a.bvh")


def test_the_body_reads_back(tmp_path):
    q = np.random.default_rng(1).uniform(-1, 1, (4, 43))
    assert_reads_back(Body().motion(q, 120), tmp_path / "a.bvh")


def test_the_body_stands_along_y_in_centimetres_facing_z(tmp_path):
    body = Body(height=1.8)
    write_bvh(body.motion(np.tile(body.standing_pose(), (2, 1)), 120), tmp_path / "a.bvh")
    head, ankle, toes = read_positions(tmp_path / "a.bvh", ["head", "left_ankle", "left_toes"], 1)[0]
    assert 155 < head[1] < 180
    assert toes[2] - ankle[2] > 10
    assert ankle[0] > 5


def test_frame_rate_and_end_sites(tmp_path):
    write_bvh(still(3), tmp_path / "a.bvh")
    read = bvhio.readAsBvh(str(tmp_path / "a.bvh"))
    assert (read.FrameCount, read.FrameTime) == (3, pytest.approx(1 / 60))
    left, right = (branch.Children[0] for branch in read.Root.Children)
    assert list(left.EndSite) == pytest.approx([0, -5, 20])
    assert list(right.EndSite) == [0, 0, 0]


@pytest.mark.parametrize("spinning", [1, 3])
def test_angles_do_not_jump_in_full_turns(tmp_path, spinning):
    """With a joint turning about each axis, every rotation order passes through gimbal lock."""
    motion = still(145)
    for joint, axis in enumerate(np.eye(3)[::-1][:spinning]):
        turns = np.outer(np.linspace(0, 4 * np.pi, 145), axis)
        motion.rotations[:, joint] = Rotation.from_rotvec(turns).as_matrix()
    assert_reads_back(motion, tmp_path / "a.bvh")
    channels = np.loadtxt((tmp_path / "a.bvh").read_text().splitlines()[-145:])
    assert np.abs(np.diff(channels, axis=0)).max() == pytest.approx(5, abs=1e-3)


def test_a_turning_and_swaying_root_avoids_gimbal_lock(tmp_path):
    motion = still(73)
    angles = np.column_stack([np.linspace(0, 360, 73), np.full(73, 2), np.full(73, 3)])
    motion.rotations[:, 0] = Rotation.from_euler("ZXY", angles, degrees=True).as_matrix()
    assert_reads_back(motion, tmp_path / "a.bvh")
    channels = np.loadtxt((tmp_path / "a.bvh").read_text().splitlines()[-73:])
    assert np.abs(np.diff(channels, axis=0)).max() < 6


def test_a_name_with_a_space_stays_one_word(tmp_path):
    skeleton = replace(TREE, names=("the root", *TREE.names[1:]))
    write_bvh(replace(still(1), skeleton=skeleton), tmp_path / "a.bvh")
    assert bvhio.readAsBvh(str(tmp_path / "a.bvh")).Root.Name == "the_root"


@pytest.mark.parametrize(
    ("motion", "message"),
    [
        (still(0), "no frames"),
        (replace(still(1), root_positions=np.full((1, 3), np.nan)), "not finite"),
    ],
)
def test_what_bvh_cannot_hold_is_refused(tmp_path, motion, message):
    with pytest.raises(InputError, match=message):
        write_bvh(motion, tmp_path / "a.bvh")
    assert not (tmp_path / "a.bvh").exists()


def test_a_missing_folder_is_an_input_error(tmp_path):
    with pytest.raises(InputError, match=r"Cannot write to .*a\.bvh"):
        write_bvh(still(1), tmp_path / "missing" / "a.bvh")
