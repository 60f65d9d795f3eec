"""AMASS-style npz files."""

import io

import numpy as np
import pytest

from ocp.body import Body
from ocp.errors import InputError
from ocp.files import disk
from ocp.formats.skeletons import amass
from ocp.motion.humanoid.joints import find_joints
from tests.formats.skeletons.skeleton_files import parse

BODY = Body(height=1.6).skeleton
POSES = np.random.default_rng(0).uniform(-1, 1, (3, 165))
USUAL = {"poses": POSES[:, :72], "trans": POSES[:, -3:], "mocap_framerate": 60}


def archive(**changes):
    buffer = io.BytesIO()
    np.savez_compressed(
        buffer, **{key: value for key, value in (USUAL | changes).items() if value is not None}
    )
    return buffer.getvalue()


def read(fps=None, **changes):
    return parse(amass, archive(**changes), fps=fps, body_skeleton=lambda: BODY)


def test_the_rest_pose_is_a_t_with_the_bodys_bones():
    poses = np.zeros((3, 72))
    poses[1, 3 * 18 + 1] = -np.pi / 2  # the left elbow bends forwards
    motion = read(poses=poses)
    at = dict(zip(motion.names, motion.positions.swapaxes(0, 1), strict=True))
    forearm, shank = (np.linalg.norm(BODY.offsets[BODY.index(name)]) for name in ("left_wrist", "left_ankle"))
    np.testing.assert_allclose(
        (at["left_wrist"] - at["left_elbow"])[:2], [[forearm, 0, 0], [0, 0, forearm]], atol=1e-9
    )
    np.testing.assert_allclose((at["right_wrist"] - at["right_elbow"])[0], [-forearm, 0, 0], atol=1e-9)
    np.testing.assert_allclose((at["left_ankle"] - at["left_knee"])[0], [0, -shank, 0], atol=1e-9)
    assert (at["left_foot"] - at["left_ankle"])[0, 2] > 0.1
    np.testing.assert_array_equal(at["pelvis"], USUAL["trans"])


def test_the_skeleton_maps_to_a_human_one():
    skeleton = read().skeleton
    found = {ours: skeleton.names[joint] for ours, joint in find_joints(skeleton).items()}
    assert [found[f"left_{name}"] for name in ("wrist", "ankle", "toes")] == [
        "left_wrist",
        "left_ankle",
        "left_foot",
    ]


@pytest.mark.parametrize(
    "changes",
    [
        {"poses": POSES[:, :156]},
        {"poses": POSES, "mocap_framerate": None, "mocap_frame_rate": [60.0]},
        {"poses": POSES.reshape(3, 55, 3), "betas": np.array([{}], dtype=object)},
        {"poses": None, "root_orient": POSES[:, :3], "pose_body": POSES[:, 3:66]},
    ],
)
def test_other_models_and_keys_give_the_same_body(changes):
    motion = read(**changes)
    np.testing.assert_allclose(motion.positions, read().positions)
    assert motion.fps == 60


def test_the_user_can_give_the_rate():
    assert (read(fps=120).fps, read(fps=30, mocap_framerate=None).fps) == (120, 30)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"mocap_framerate": None}, "--fps"),
        ({"poses": None, "betas": np.zeros(16)}, "no motion"),
        ({"poses": POSES[:0, :72]}, "no frames"),
        ({"poses": POSES[:, :75]}, "75 numbers"),
        ({"poses": np.degrees(POSES)}, "degrees"),
        ({"poses": POSES * np.nan}, "not finite"),
        ({"poses": POSES.astype(object)}, "pickled"),
        ({"trans": POSES[:2, :3]}, "'trans'"),
    ],
)
def test_faults_are_named(changes, message):
    with pytest.raises(InputError, match=message):
        read(**changes)


def test_the_size_after_decompression_is_limited(monkeypatch):
    monkeypatch.setattr(disk, "MOST_BYTES", 10_000)
    with pytest.raises(InputError, match="decompressed"):
        read(poses=np.zeros((100, 72)))


def test_damage_is_refused_or_harmless():
    data, clean = archive(), read().positions
    for place in range(0, len(data), 7):
        with pytest.raises(InputError):
            parse(amass, data[:place], body_skeleton=lambda: BODY)
        try:
            motion = parse(amass, data[:place] + b"\xff" + data[place + 1 :], body_skeleton=lambda: BODY)
        except InputError:
            continue
        assert motion.source.notes[-1].endswith("origin.") or np.array_equal(motion.positions, clean)
