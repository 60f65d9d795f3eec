"""The BVH reader on the ways in which exporters differ, and on faults."""

import re

import numpy as np
import pytest

from ocp.errors import InputError
from ocp.formats.parsing import limits
from ocp.formats.skeletons import bvh
from tests.formats.skeletons.skeleton_files import BVH, changed, noted, parse, turn

CLEAN = parse(bvh, BVH)


def with_knee_positions(offset, values):
    text = changed(BVH, "0.5 -40.0 0.0", offset, "3 Xrot", "6 Xposition Yposition Zposition Xrot")
    return re.sub(r" (4\d\.00 5)", rf" {values} \1", text)


def test_each_joint_turns_in_the_order_of_its_own_channels():
    hips = turn("ZXY", 10, 20, 30)
    knee = [1, 90, -7.5] + hips @ [0.5, -40, 0]
    ankle = knee + hips @ turn("XYZ", 40, 50, 60) @ [0, -42.5, 1]
    np.testing.assert_allclose(CLEAN.positions[0], [[1, 90, -7.5], knee, ankle])
    assert CLEAN.skeleton.tips["Ankle"].tolist() == [0, 0, 15]
    assert (CLEAN.fps, CLEAN.translations, CLEAN.source.notes) == (25, None, ())


@pytest.mark.parametrize("name", ["rig:Knee.L", "Bip01 L Calf", "Колено", "End Site", "a{b}", "#2", "Motion"])
def test_any_name(name):
    assert parse(bvh, changed(BVH, "Knee", name)).names == ("Hips", name, "Ankle")


def test_repeated_names_are_numbered():
    motion = parse(bvh, changed(BVH, "Ankle", "Hips", "Knee", "Hips_2"))
    assert motion.names == ("Hips", "Hips_2", "Hips_3")
    assert noted(motion, "Hips_3")


@pytest.mark.parametrize(
    "text",
    [
        re.sub(r"\s+\{", " {", BVH),
        " ".join(BVH.split("MOTION")[0].split()) + " MOTION" + BVH.split("MOTION")[1],
        changed(BVH, "-42.5", "-4.25e+001", "90.00", "9E1"),
        changed(BVH, "End Site", "End Site Toe", "Frames:", "Frames :"),
        changed(BVH, "Frames: 4\n", ""),
        changed(BVH, "HIERARCHY\n", ""),
        with_knee_positions("0.5 -40.0 0.0", "0.5 -40 0"),
        with_knee_positions("0 0 0", "0.5 -40 0"),
        with_knee_positions("0.5 -40.0 0.0", "0 0 0"),
        with_knee_positions("0.5 -39.0 0.0", "0 -1 0"),
    ],
    ids=lambda text: "",
)
def test_other_spellings_of_the_same_motion(text):
    motion = parse(bvh, text)
    assert motion.names == CLEAN.names
    np.testing.assert_allclose(motion.positions, CLEAN.positions)
    np.testing.assert_allclose(motion.skeleton.offsets, CLEAN.skeleton.offsets)


def test_several_roots():
    second = "ROOT Ball\n{\nOFFSET 0 0 7\nCHANNELS 1 Yposition\n}\nMOTION"
    motion = parse(bvh, re.sub(r"( 3\.\d\d)\n", r"\1\1\n", changed(BVH, "MOTION", second)))
    np.testing.assert_allclose(motion.positions[:, :3], CLEAN.positions)
    np.testing.assert_allclose(motion.positions[[0, 3], 3], [[0, 3.1, 7], [0, 3.45, 7]])


def test_scale_channels_are_reported():
    text = changed(BVH, "3 Zrotation Yrotation", "3 Zscale Yrotation", "1.00 2.00 3.10", "2.00 2.00 3.10")
    assert noted(parse(bvh, text), "Scale channels")


@pytest.mark.parametrize(("declared", "used"), [(3, 3), (2, 4), (0, 4), (10**11, 4)])
def test_a_wrong_frame_count_is_reported(declared, used):
    motion = parse(bvh, changed(BVH, "Frames: 4", f"Frames: {declared}"))
    np.testing.assert_array_equal(motion.time, np.arange(used) / 25)
    assert noted(motion, f"declares {declared} frames but holds 4; {used} were read")


def test_the_user_can_give_the_rate():
    assert parse(bvh, changed(BVH, "Time: 0.04", "Time: 0"), fps=120).fps == 120


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("91.00 -6.50", "91.00-6.50", "line 25: .*12"),
        ("92.00", "nan", "line 26: .*nan"),
        ("92.00", "1e999", "line 26: .*1e999"),
        ("92.00", "92.00 0", "line 26: .*13"),
        ("3.45\n", "3.4", "line 27: .*number"),
        ("Time: 0.04", "Time: 0", "line 23: .*--fps"),
        ("-42.5 1.0", "-42.5", "line 12: OFFSET needs 3 numbers but has 2"),
        ("      OFFSET 0.0 -42.5 1.0\n", "", "'Ankle' has no OFFSET"),
        ("3 Xrot", "4 Xrot", "line 9: CHANNELS announces '4' channels but lists 3"),
        ("3 Xrot", "3 Wrot", "line 9: Unknown channel"),
        ("}\nMOTION", "MOTION", "'Hips' is never closed"),
        ("}\nMOTION", "}}\nMOTION", "line 20: .*braces"),
        (BVH[BVH.index("MOTION") :], "", "ends before MOTION"),
        (BVH[BVH.index("1.00 90") :], "", "no frames"),
    ],
    ids=lambda text: text[:12],
)
def test_faults_are_named(old, new, message):
    with pytest.raises(InputError, match=f"^take.*{message}"):
        parse(bvh, changed(BVH, old, new))


@pytest.mark.parametrize(
    ("closing", "message"), [("", "nest more than 200"), ("}", "more than 2,000 joints")]
)
def test_limits_on_the_hierarchy(closing, message):
    with pytest.raises(InputError, match=message):
        parse(bvh, "HIERARCHY\nROOT a\n{\n" + f"JOINT b\n{{\nOFFSET 0 0 0\n{closing}\n" * 50_000)


def test_the_limit_on_samples(monkeypatch):
    monkeypatch.setattr(limits, "MOST_SAMPLES", 20)
    with pytest.raises(InputError, match="8 frames of 3 joints are past the limit"):
        parse(bvh, BVH + BVH[BVH.index("1.00 90") :])
