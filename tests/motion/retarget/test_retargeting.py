from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ocp
from ocp.errors import InputError
from ocp.motion import Markers, Source
from ocp.motion.humanoid.joints import JOINTS, PARENTS, find_joints
from ocp.motion.retarget.retargeting import retarget

CHECKED = [joint for joint in JOINTS if joint.endswith(("wrist", "elbow", "knee", "ankle"))]


def worst_error(source, result):
    theirs = find_joints(source.skeleton)
    moved = result.positions[:, [JOINTS.index(joint) for joint in CHECKED]]
    return np.linalg.norm(moved - source.positions[:, [theirs[joint] for joint in CHECKED]], axis=-1).max()


def degrees_apart(first, second):
    return np.degrees(np.arccos(np.clip((np.sum(first * second, axis=(-1, -2)) - 1) / 2, -1, 1)))


def cut(motion, frames):
    translations = None if motion.translations is None else motion.translations[frames]
    return replace(
        motion,
        root_positions=motion.root_positions[frames],
        rotations=motion.rotations[frames],
        translations=translations,
    )


def turned(motion, joint, rotation_vectors):
    rotations, index = motion.rotations.copy(), motion.skeleton.index(joint)
    rotations[:, index] = rotations[:, index] @ Rotation.from_rotvec(rotation_vectors).as_matrix()
    return replace(motion, rotations=rotations)


@pytest.mark.parametrize("rest", ["t_pose", "hanging", "along_x"])
@pytest.mark.parametrize("split", [(), ("spine", "chest", "chest", "head", "elbow", "wrist")])
def test_a_pose_gives_the_bodys_rotations_whatever_the_rig(exercise, disguise, rest, split):
    source, _ = disguise(exercise, "xsens", rest, split)
    result = retarget(source)
    assert worst_error(source, result) < 0.003
    apart = degrees_apart(result.rotations, exercise.rotations).max(axis=0)
    # Without fingers or a standing rest pose, nothing tells how the palm was turned on average.
    limits = [25 if rest == "along_x" and joint.endswith(("elbow", "wrist")) else 5 for joint in JOINTS]
    assert [joint for joint, angle, limit in zip(JOINTS, apart, limits, strict=True) if angle > limit] == []
    np.testing.assert_allclose(result.skeleton.offsets, exercise.skeleton.offsets, atol=0.01)
    for joint, tip in exercise.skeleton.tips.items():
        np.testing.assert_allclose(result.skeleton.tips[joint], tip, atol=0.005)


def test_frames_times_and_source_are_kept(exercise, disguise):
    source = replace(disguise(exercise)[0], source=Source("bvh", converted=True))
    result = retarget(source)
    assert (result.names, result.skeleton.parents, result.source) == (JOINTS, PARENTS, source.source)
    np.testing.assert_array_equal(result.time, source.time)


def test_our_own_motions_and_results_are_unchanged(exercise, disguise):
    for motion in (exercise, retarget(disguise(exercise, rest="along_x")[0])):
        np.testing.assert_array_equal(retarget(motion).rotations, motion.rotations)


def test_our_names_in_another_rest_pose_are_retargeted(exercise, disguise):
    source, names = disguise(exercise)
    tips = {ours: source.skeleton.tips[names[ours]] for ours in exercise.skeleton.tips}
    result = retarget(replace(source, skeleton=replace(source.skeleton, names=JOINTS, tips=tips)))
    assert degrees_apart(result.rotations, exercise.rotations).max() < 5


def test_a_rig_without_toes_neck_waist_or_clavicles(exercise, disguise):
    absent = ("right_toes", "left_toes", "neck", "spine", "right_clavicle", "left_clavicle")
    source, _ = disguise(exercise, without=absent)
    result = retarget(source)
    assert worst_error(source, result) < 0.02
    assert degrees_apart(result.rotations[0], exercise.rotations[0]).max() < 6
    assert result.skeleton.offsets[JOINTS.index("left_toes")] == pytest.approx([0.13, 0, -0.065], abs=0.01)


@pytest.mark.parametrize("frames", [slice(0, 1), slice(0, 60), slice(90, 150)])
def test_short_clips_even_with_straight_limbs_or_no_standing(exercise, disguise, frames):
    result = retarget(cut(disguise(exercise)[0], frames))
    apart = degrees_apart(result.rotations, exercise.rotations[frames]).max(axis=0)
    assert {joint: angle for joint, angle in zip(JOINTS, apart, strict=True) if angle > 10} == {}


def test_a_foot_that_is_flat_in_stance_has_no_pitch_whatever_its_rest_pose(exercise, disguise):
    source, names = disguise(exercise, rest="hanging", without=("right_toes", "left_toes"))
    tilt = 0.35 * source.world_rotations[0, source.skeleton.index(names["left_ankle"])].T
    result = retarget(turned(source, names["left_ankle"], tilt @ exercise.rotations[0, 0, :, 1]))
    assert result.world_rotations[0, JOINTS.index("left_ankle"), 2, 2] > np.cos(np.radians(1))


def test_an_overextended_knee_does_not_flip_the_leg(exercise, disguise):
    sway = np.outer(np.sin(np.linspace(0, np.pi, 181)), [0, -0.5, 0])
    bent = turned(exercise, "left_knee", sway)
    leg = [JOINTS.index("left_hip"), JOINTS.index("left_knee")]
    assert bent.rotations[:60, leg[1], 0, 2].min() < -0.4
    for clip in (bent, cut(bent, slice(60))):
        result = retarget(disguise(clip)[0])
        assert degrees_apart(result.rotations, clip.rotations)[:, leg].max() < 5


def test_twist_comes_from_the_bend_where_the_upper_arm_does_not_carry_it(exercise, disguise):
    roll = np.outer(0.5 * np.sin(np.arange(181) / 5), [0, 0, 1])
    rolled = turned(exercise, "right_shoulder", roll)
    elbow = JOINTS.index("right_elbow")
    rolled.rotations[:, elbow] = Rotation.from_rotvec(-roll).as_matrix() @ rolled.rotations[:, elbow]
    result = retarget(disguise(rolled)[0])
    assert degrees_apart(result.rotations, exercise.rotations)[100:140].max() < 5


def test_the_trunk_gives_way_when_the_sources_grows(exercise, disguise):
    source, names = disguise(exercise)
    translations = np.tile(source.skeleton.offsets, (181, 1, 1))
    translations[:, source.skeleton.index(names["chest"])] *= np.linspace(1, 1.35, 181)[:, None]
    source = replace(source, translations=translations)
    result = retarget(source)
    assert worst_error(source, result) < 0.012
    assert degrees_apart(result.rotations[1:], result.rotations[:-1]).max() < 6


def test_refusals(exercise, disguise):
    source, _ = disguise(exercise)
    holed = source.root_positions.copy()
    holed[7] = np.nan
    in_centimetres = replace(source.skeleton, offsets=100 * source.skeleton.offsets)
    for recording, message in (
        (replace(source, root_positions=holed), "Frame 7"),
        (replace(source, skeleton=in_centimetres), "needs metres"),
        (cut(source, slice(0)), "no frames"),
        (Markers(("a",), 30, np.zeros((2, 1, 3))), "not Markers"),
    ):
        with pytest.raises(InputError, match=message):
            retarget(recording)


@pytest.mark.parametrize("pattern", ["bvh/*", "asf_amc/*.amc*", "htr/*", "npz/*"])
def test_samples_stay_within_two_centimetres(data_dir, pattern):
    paths = sorted((data_dir / "formats").glob(pattern))
    assert paths
    for path in paths:
        source = ocp.read(path)
        result = retarget(source)
        assert worst_error(source, result) < 0.02, path.name
        assert np.allclose(result.rotations @ result.rotations.swapaxes(-1, -2), np.eye(3), atol=1e-6)
        assert retarget(result) is result


@pytest.mark.parametrize(
    ("first", "second", "frames"),
    [
        ("bvh/cmu_01_01.bvh.xz", "asf_amc/01_01.amc.xz", slice(1, None)),
        ("htr/xbot_walking.HTR", "htr/xbot_walk_mixamo.com.htr", slice(None)),
    ],
)
def test_one_take_in_two_files_gives_the_same_rotations(data_dir, first, second, frames):
    one = retarget(cut(ocp.read(data_dir / "formats" / first), frames))
    other = retarget(ocp.read(data_dir / "formats" / second))
    count = min(len(one.time), len(other.time))
    assert np.median(degrees_apart(one.rotations[:count, 1:], other.rotations[:count, 1:]), axis=0).max() < 6


@pytest.mark.parametrize("unit", [1.0, 0.01])
def test_a_raw_motion_is_converted_first(exercise, tmp_path, unit):
    path = ocp.write(cut(exercise, slice(None, None, 10)), tmp_path / "a.bvh")
    raw = ocp.read(path, raw=True)
    # In metres, only the axes give it away.
    scale, skeleton = 0.01 / unit, raw.skeleton
    tips = {name: scale * tip for name, tip in skeleton.tips.items()}
    raw = replace(
        raw,
        skeleton=replace(skeleton, offsets=scale * skeleton.offsets, tips=tips),
        root_positions=scale * raw.root_positions,
        source=replace(raw.source, unit=unit),
    )
    result = retarget(raw)
    assert result.source.converted
    np.testing.assert_allclose(result.positions, retarget(ocp.read(path)).positions, atol=1e-6)


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_a_broken_raw_motion_is_refused_like_any_other(exercise, disguise):
    raw = replace(disguise(exercise)[0], source=Source("bvh"))
    with pytest.raises(InputError, match="no frames"):
        retarget(cut(raw, slice(0)))
    with pytest.raises(InputError, match="Frame 0"):
        retarget(replace(raw, root_positions=np.nan * raw.root_positions))


@pytest.mark.parametrize("name_map", ["file.toml", [("head", "Head")]])
def test_a_name_map_must_be_a_mapping(exercise, disguise, name_map):
    for motion in (exercise, disguise(exercise)[0]):
        with pytest.raises(InputError, match="name_map must be a mapping"):
            retarget(motion, name_map)
