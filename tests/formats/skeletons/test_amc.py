"""ASF/AMC files against the format's equations, and the search for the skeleton."""

import gzip
import lzma
import re

import numpy as np
import pytest

from ocp.errors import InputError
from ocp.formats.skeletons import amc
from tests.formats.skeletons.skeleton_files import AMC, ASF, changed, noted, parse, turn

LONGER = changed(ASF, "length 7.0", "length 9.0")
ANOTHER = changed(ASF, "shin", "tail")


@pytest.fixture
def read(tmp_path):
    def read(motion=AMC, skeleton=ASF, **options):
        (tmp_path / "a.asf").write_text(skeleton)
        return parse(amc, motion, tmp_path / "a.amc", **options)

    return read


def first_pose(axis="xyz", dofs="xyz", root_axes=(0, 0, 0), shift=(0, 0, 0), stretch=0):
    axes = turn(axis, *({"x": 10, "y": 20, "z": 30}[name] for name in axis))
    root = turn("xyz", *root_axes) @ turn("xyz", 5, 15, 25) @ turn("xyz", *root_axes).T
    thigh = root @ axes @ turn(dofs, 30, -20, 10) @ axes.T
    shin = thigh @ turn("z", 20) @ turn("x", 41.5) @ turn("z", -20)
    knee = [1.5, 17, -3] + thigh @ [4.5, -6, 0]
    return np.array(
        [[1.5, 17, -3], knee, knee + thigh @ turn("z", 20) @ shift + shin @ [0, -7 - stretch, 0]]
    ), shin


def test_joints_lie_at_the_ends_of_bones_and_turn_with_the_next_bone(read):
    motion, (positions, shin) = read(), first_pose()
    np.testing.assert_allclose(motion.positions[0], positions)
    np.testing.assert_allclose(motion.world_rotations[0, 1:], [shin, shin])
    assert (motion.names, motion.fps, motion.source.unit) == (("root", "thigh", "shin"), 120, 0.0254 / 0.45)
    assert noted(motion, "120 Hz is assumed")


@pytest.mark.parametrize(
    ("old", "new", "pose"),
    [
        ("30 XYZ", "30 zxy", {"axis": "zxy"}),
        ("dof rx ry rz", "dof rz rx ry", {"dofs": "zxy"}),
        ("orientation 0 0 0", "orientation 7 8 9", {"root_axes": (7, 8, 9)}),
    ],
)
def test_other_orders_and_axes(read, old, new, pose):
    np.testing.assert_allclose(read(AMC, changed(ASF, old, new)).positions[0], first_pose(**pose)[0])


def test_bones_that_slide_and_stretch(read):
    motion = read(changed(AMC, "shin ", "shin 2 3 "), changed(ASF, "dof rx\n", "dof tx l rx\n"))
    np.testing.assert_allclose(motion.positions[0], first_pose(shift=(2, 0, 0), stretch=3)[0])


def test_the_root_has_its_own_order_and_offset(read):
    skeleton = changed(ASF, "TX TY TZ", "TZ TY TX", "position 0 0 0", "position 0 1 0")
    assert read(AMC, skeleton).root_positions[0].tolist() == [-3, 18, 1.5]


def test_radians(read):
    def in_radians(found):
        return found[1] + " ".join(str(np.radians(float(word))) for word in found[2].split())

    motion = re.sub(r"(-3.00 |thigh |shin )(.*)", in_radians, changed(AMC, "DEGREES", "RADIANS"))
    skeleton = re.sub(r"(axis )([\d ]+\d)", in_radians, changed(ASF, "deg", "rad"))
    np.testing.assert_allclose(read(motion).positions, read().positions)
    np.testing.assert_allclose(read(changed(motion, ":RADIANS", ""), skeleton).positions, read().positions)


def test_bones_in_any_order_and_with_spaces_in_their_names(read):
    shuffled = re.sub(r"(thigh.*\n)(shin 42.*\n)", r"\2\1", AMC)
    motion = read(changed(shuffled, "shin", "thigh 2"), changed(ASF, "shin", "Thigh 2"))
    assert motion.names == ("root", "thigh", "Thigh 2")
    np.testing.assert_allclose(motion.positions, read().positions)


def test_a_bone_left_out_keeps_its_values_unless_the_file_is_fully_specified(read):
    sparse = changed(AMC, "shin 42.50\n", "")
    held = read(changed(AMC, "42.50", "41.50"))
    np.testing.assert_allclose(read(changed(sparse, ":FULLY-SPECIFIED", "")).positions, held.positions)
    with pytest.raises(InputError, match="line 7: Frame 2 has no line for bone 'shin'"):
        read(sparse)


def test_the_rate_comes_from_the_user_or_the_file(read):
    stated = ":SAMPLES-PER-SECOND 30\n" + AMC
    assert (read(stated).fps, read(stated, fps=60).fps) == (30, 60)


def test_an_asf_alone_is_its_rest_pose():
    np.testing.assert_allclose(parse(amc, ASF).positions, [[[0, 0, 0], [4.5, -6, 0], [4.5, -13, 0]]])


@pytest.mark.parametrize(
    ("name", "beside"),
    [
        ("01_02.amc", {"01_02.ASF": ASF, "01.asf": LONGER}),
        ("01_02.amc.xz", {"01.asf.xz": ASF, "0.asf": LONGER, "02.asf": LONGER}),
        ("HDM_bd_walk.amc", {"hdm_BD.asf.gz": ASF, "HDM.asf": LONGER}),
        ("take_ann_left.amc", {"ann.asf": ASF, "bob.asf": LONGER}),
        ("walk.amc", {"ann.asf": ASF, "ann.asf.gz": ASF, "dog.asf": ANOTHER, "film.asf": "no skeleton"}),
    ],
)
def test_the_skeleton_is_found(tmp_path, name, beside):
    for skeleton, text in beside.items():
        pack = {"xz": lzma.compress, "gz": gzip.compress}.get(skeleton[-2:], bytes)
        (tmp_path / skeleton).write_bytes(pack(text.encode()))
    np.testing.assert_allclose(parse(amc, AMC, tmp_path / name).positions[0], first_pose()[0])


@pytest.mark.parametrize("beside", [[], [ASF, LONGER], [ANOTHER], [ANOTHER, ANOTHER]], ids=range(4))
def test_without_one_clear_skeleton_the_user_must_name_it(tmp_path, beside):
    for index, text in enumerate(beside):
        (tmp_path / f"s{index}.asf").write_text(text)
    with pytest.raises(InputError, match="--skeleton"):
        parse(amc, AMC, tmp_path / "walk.amc")
    (tmp_path / "bones.txt").write_text(ASF)
    assert noted(parse(amc, AMC, tmp_path / "walk.amc", skeleton=tmp_path / "bones.txt"), "bones.txt")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("42.50", "nan", "line 10: Bone 'shin' holds 'nan'"),
        ("42.50", "42.50 1", "line 10: Bone 'shin' needs 1 number but has 2"),
        ("shin 42", "shim 42", "line 10: 'shim' is not a bone of a.asf"),
        ("43.50\n", "43.5", "line 14: .*cut short"),
        ("shin 43.50\n", "", "line 11: .*cut short"),
        ("\n3\n", "\n7\n", "line 11: Frame 7 is out of sequence"),
        ("\n2\n", "\n", "line 7: Bone 'root' comes twice"),
        ("\n1\n", "\n", "line 3: The first frame has no line with its number"),
    ],
)
def test_faults_in_the_motion(read, old, new, message):
    with pytest.raises(InputError, match=f"a.amc, {message}"):
        read(changed(AMC, old, new))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("    length 7.0\n", "", "line 21: This bone has no length"),
        ("name shin", "name thigh", "line 21: Two bones"),
        ("30 XYZ", "30 XYX", "line 15: The axis order"),
        ("dof rx\n", "dof rw\n", "line 26: Expected each of"),
        ("thigh shin", "thigh shim", "line 31: .*'shim'"),
        ("thigh shin", "", "no parent to shin"),
        ("root thigh", "shin thigh", "loop"),
        ("root thigh", "root thigh shin", "line 31: .*second parent"),
        ("length 0.45", "length 0", "line 3: .*positive"),
    ],
)
def test_faults_in_the_skeleton(read, old, new, message):
    with pytest.raises(InputError, match=f"a.asf.*{message}"):
        read(AMC, changed(ASF, old, new))
