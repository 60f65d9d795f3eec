"""The readers of skeletons against values that other programs computed from real files."""

import csv
import json

import ezc3d
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ocp.body import Body
from ocp.formats.parsing.input_file import InputFile, ReadOptions
from ocp.formats.skeletons import amass, amc, bva, bvh, htr


@pytest.fixture
def expected(data_dir):
    return json.loads((data_dir / "formats" / "expected.json").read_text())["files"]


@pytest.fixture
def sample(data_dir):
    def read(module, name):
        file = InputFile.open(data_dir / "formats" / name)
        assert module.recognises(file)
        return module.read(file, ReadOptions(body_skeleton=lambda: Body().skeleton))

    return read


@pytest.mark.parametrize(("module", "part", "count"), [(bvh, ".bvh", 14), (amc, ".amc", 2)])
def test_positions(expected, sample, module, part, count):
    chosen = {name: facts for name, facts in expected.items() if part in name}
    assert len(chosen) == count
    for name, facts in chosen.items():
        motion = sample(module, name)
        assert motion.positions.shape == (facts["frames"], facts["joints"], 3), name
        assert motion.fps == pytest.approx(facts["fps"], abs=1e-3), name
        positions = motion.positions if "positions" in facts else motion.positions - motion.positions[:, :1]
        for joint, frames in (facts.get("positions") or facts["positions_relative_to_root"]).items():
            for frame, place in frames.items():
                found = positions[int(frame), motion.skeleton.index(joint)]
                np.testing.assert_allclose(found, place, atol=facts["tolerance"], err_msg=f"{name} {joint}")


def test_an_amc_has_the_legs_of_its_bvh(sample):
    acclaim, biovision = sample(amc, "asf_amc/01_01.amc.xz"), sample(bvh, "bvh/cmu_01_01.bvh.xz")
    ours = [acclaim.skeleton.index(name) for name in ("root", "lfemur", "ltibia", "rtibia")]
    theirs = [biovision.skeleton.index(name) for name in ("Hips", "LeftLeg", "LeftFoot", "RightFoot")]
    np.testing.assert_allclose(acclaim.positions[:, ours], biovision.positions[1:, theirs], atol=1e-3)
    assert acclaim.source.unit == pytest.approx(0.0254 / 0.45)


@pytest.mark.parametrize("name", ["asf_amc/01.asf", "asf_amc/wd2.asf"])
def test_an_asf_alone(expected, sample, name):
    assert sample(amc, name).positions.shape == (1, expected[name]["joints"], 3)


def test_headers_of_htr_and_bva(expected, sample):
    chosen = {name: facts for name, facts in expected.items() if name.startswith(("htr/", "bva/"))}
    assert len(chosen) == 4
    for name, facts in chosen.items():
        recording = sample(htr if name.startswith("htr") else bva, name)
        assert recording.positions.shape == (facts["frames"], facts["segments"], 3)
        assert recording.fps == pytest.approx(facts["fps"], abs=1e-3)
        assert recording.source.unit == {"mm": 0.001, "INCHES": 0.0254}[facts["units"]]


def test_two_htr_exports_of_one_clip_agree(sample):
    first, second = sample(htr, "htr/xbot_walking.HTR"), sample(htr, "htr/xbot_walk_mixamo.com.htr")
    shared = [first.skeleton.index(f"mixamorig:{name}") for name in second.names]
    apart = np.abs(first.positions[:, shared] - second.positions).max(axis=(1, 2))
    assert (apart[[0, 1, 5]] < [0.011, 2.45, 4.35]).all()
    assert apart.max() < 52.5


def test_a_bva_has_the_markers_of_its_c3d(sample, data_dir):
    markers = sample(bva, "bva/08_01.vpm.xz")
    c3d = ezc3d.c3d(str(data_dir / "formats/c3d/cmu_08_01.c3d"))
    x, y, z = c3d["data"]["points"][:3].transpose(0, 2, 1)
    assert list(markers.names) == c3d["parameters"]["POINT"]["LABELS"]["value"]
    np.testing.assert_allclose(25.4 * markers.positions, np.stack([-x, z, y], axis=-1), atol=0.006)


def test_amass(expected, sample):
    chosen = {name: facts for name, facts in expected.items() if name.startswith("npz/")}
    assert len(chosen) == 2
    for name, facts in chosen.items():
        motion = sample(amass, name)
        assert (*motion.positions.shape[:2], motion.fps) == (facts["frames"], facts["joints"], facts["fps"])
        turns = Rotation.from_matrix(motion.rotations[:, 0]).as_rotvec()
        for key, found in (("trans", motion.root_positions), ("poses[0:3]", turns)):
            for frame, value in facts["values"][key].items():
                np.testing.assert_allclose(found[int(frame)], value, atol=facts["tolerance"])
        heights = dict(zip(motion.names, motion.positions[0, :, 2], strict=True))
        assert heights["head"] > heights["left_shoulder"] > heights["left_wrist"] > heights["left_ankle"]


def test_the_shortest_trial_of_every_subject_in_the_corpus(data_dir):
    with (data_dir / "mocap" / "index.csv").open() as index:
        trials = sorted(csv.DictReader(index), key=lambda trial: -int(trial["frames"]))
    for trial in {trial["subject"]: trial for trial in trials}.values():
        file = InputFile.open(data_dir / "mocap" / trial["file"])
        motion = (amc if file.suffix == ".amc" else bvh).read(file, ReadOptions())
        assert (len(motion.time), round(motion.fps)) == (int(trial["frames"]), int(trial["fps"]))
