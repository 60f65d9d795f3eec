from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.errors import InputError
from ocp.formats.name_map import read_name_map
from ocp.motion import Skeleton
from ocp.motion.humanoid.joints import JOINTS, PARENTS, find_joints

ARMS = tuple(f"{side}_{part}" for side in ("right", "left") for part in ("shoulder", "elbow", "wrist"))


def found_names(skeleton, name_map=None):
    return {ours: skeleton.names[joint] for ours, joint in find_joints(skeleton, name_map).items()}


def test_the_joints_are_the_bodys():
    skeleton = ocp.Body().skeleton
    assert (skeleton.names, skeleton.parents) == (JOINTS, PARENTS)
    assert find_joints(skeleton) == {name: joint for joint, name in enumerate(JOINTS)}


@pytest.mark.parametrize("split", [(), ("knee", "ankle", "elbow", "wrist")])
@pytest.mark.parametrize("scale", [1, 39.37])
def test_names_units_and_twist_bones(exercise, disguise, naming, split, scale):
    motion, names = disguise(exercise, naming, split=split)
    tips = {name: scale * tip for name, tip in motion.skeleton.tips.items()}
    skeleton = replace(motion.skeleton, offsets=scale * motion.skeleton.offsets, tips=tips)
    assert found_names(skeleton) == names


def test_joints_that_a_rig_lacks_are_left_out(exercise, disguise):
    absent = ("right_toes", "left_toes", "neck", "spine", "right_clavicle", "left_clavicle")
    motion, names = disguise(exercise, without=absent)
    assert found_names(motion.skeleton) == names


def test_biped_with_thighs_on_the_spine_and_clavicles_on_the_neck():
    rows = [("Pelvis", "", 0, 0), ("Spine", "Pelvis", 0, 10), ("Spine1", "Spine", 0, 20)]
    rows += [("Neck", "Spine1", 0, 22), ("Head", "Neck", 0, 9)]
    for side, y in (("R", -1), ("L", 1)):
        for parent, limb in (
            ("Spine", [("Thigh", 9, -10), ("Calf", 0, -42), ("Foot", 0, -42)]),
            ("Neck", [("Clavicle", 3, -3), ("UpperArm", 15, 0), ("Forearm", 28, 0), ("Hand", 26, 0)]),
        ):
            above = [parent, *(f"{side} {part}" for part, _, _ in limb)]
            rows += [(above[i + 1], above[i], y * out, up) for i, (_, out, up) in enumerate(limb)]
    names = [row[0] for row in rows]
    parents = tuple(names.index(row[1]) if row[1] else -1 for row in rows)
    found = found_names(Skeleton(tuple(names), parents, np.array([(0.0, *row[2:]) for row in rows])))
    joints = ("pelvis", "chest", "neck", "left_hip", "right_clavicle")
    assert [found[joint] for joint in joints] == ["Pelvis", "Spine1", "Neck", "L Thigh", "R Clavicle"]


def test_a_map_overrides_and_may_be_partial(exercise, disguise):
    motion, names = disguise(exercise, split=("wrist",))
    twist = motion.names[motion.skeleton.parents[motion.skeleton.index(names["left_wrist"])]]
    assert found_names(motion.skeleton, {"left_wrist": twist}) == names | {"left_wrist": twist}


def test_sides_are_not_guessed_without_names_or_feet(exercise, disguise):
    motion, names = disguise(exercise, "meaningless", without=("right_toes", "left_toes"))
    with pytest.raises(InputError, match="Missing: right_hip, right_knee"):
        find_joints(motion.skeleton)
    hints = {joint: names[joint] for joint in ("left_knee", "right_elbow")}
    assert found_names(motion.skeleton, hints) == names


def test_a_skeleton_without_arms_is_told_what_is_missing(exercise, disguise):
    motion, _ = disguise(exercise, without=ARMS)
    with pytest.raises(InputError, match=f"Missing: {', '.join(ARMS)}\\. .*name map.*rig:Hips"):
        find_joints(motion.skeleton)


@pytest.mark.parametrize("count", [1, 2, 200])
def test_a_chain_is_no_human(count):
    chain = Skeleton(tuple(f"j{i}" for i in range(count)), tuple(range(-1, count - 1)), np.ones((count, 3)))
    with pytest.raises(InputError, match="Missing: right_hip"):
        find_joints(chain)


@pytest.mark.parametrize(
    ("name_map", "message"),
    [
        ({"left_nee": "LeftKnee"}, "Did you mean 'left_knee'"),
        ({"left_knee": "LeftNee"}, "Unknown joint 'LeftNee'"),
        ({"left_hip": "LeftHip", "left_knee": "LeftAnkle", "left_ankle": "LeftKnee"}, "not attached below"),
        ({"left_knee": "LeftKnee", "left_ankle": "LeftKnee"}, "are both 'LeftKnee'"),
    ],
)
def test_a_wrong_map(exercise, disguise, name_map, message):
    with pytest.raises(InputError, match=message):
        find_joints(disguise(exercise, "xsens")[0].skeleton, name_map)


def test_a_map_file(tmp_path):
    path = tmp_path / "map.toml"
    path.write_text('format_version = 1\nleft_knee = "Bip01 L Calf"\n"R.ASIS" = "RASI"\n', "utf-8-sig")
    assert read_name_map(path) == {"left_knee": "Bip01 L Calf", "R.ASIS": "RASI"}
    for text, message in (
        ("\nneck = 3", "line 2, neck: Must be a name"),
        ("[a]", "no tables"),
        ("", "empty"),
    ):
        path.write_text(text)
        with pytest.raises(InputError, match=message):
            read_name_map(path)


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        ("bvh/cmu_max_jumping_jacks.bvh", "LeftHip LeftKnee LeftAnkle LeftShoulder LeftElbow LeftWrist"),
        ("bvh/daz_pirouette.bvh.xz", "lThigh lShin lFoot lShldr lForeArm lHand"),
        ("bvh/mocopi_jump.bvh.xz", "l_up_leg l_low_leg l_foot l_up_arm l_low_arm l_hand"),
        ("bvh/biovision_example1.bvh", "LeftUpLeg LeftLowLeg LeftFoot LeftUpArm LeftLowArm LeftHand"),
        (
            "bvh/blender_makehuman_tpose.bvh",
            "upperleg01.L lowerleg01.L foot.L upperarm01.L lowerarm01.L wrist.L",
        ),
        # An ASF joint is at the far end of the bone that it is named after.
        ("asf_amc/01_01.amc.xz", "lhipjoint lfemur ltibia lclavicle lhumerus lwrist"),
        (
            "asf_amc/itonic3_wd2_Basic_Area_Right_1.amc",
            "LeftUpLegDummy LeftUpLeg LeftLeg LeftShoulder1 LeftArm LeftForeArm",
        ),
    ],
)
def test_samples(data_dir, file, expected):
    found = found_names(ocp.read(data_dir / "formats" / file).skeleton)
    parts = ("hip", "knee", "ankle", "shoulder", "elbow", "wrist")
    assert [found[f"left_{part}"] for part in parts] == expected.split()
