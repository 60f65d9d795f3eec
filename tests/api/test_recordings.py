import gzip
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import ocp
from ocp.body.body import FOOT_POINTS
from ocp.files import disk
from ocp.trajectory.storage import write_trajectory
from ocp.trajectory.trajectory import Trajectory

POSITION_FORMATS = ["bvh", "trc", "c3d", "csv", "npz"]


def assert_same_positions(found, expected, atol=1e-5):
    order = [found.names.index(name) for name in expected.names]
    assert_allclose(found.positions[:, order], expected.positions, atol=atol)


@pytest.mark.parametrize("extension", POSITION_FORMATS)
def test_what_we_write_reads_back_under_any_name(stroll, tmp_path, extension):
    path = ocp.write(stroll, tmp_path / f"new/stroll.{extension.upper()}")
    for name in ("packed.txt", "packed.bvh", "packed.csv"):
        (tmp_path / name).write_bytes(gzip.compress(path.read_bytes()))
        found = ocp.read(tmp_path / name)
        assert (found.source.format, found.fps) == (extension, pytest.approx(50))
        assert_same_positions(found, stroll)


@pytest.mark.parametrize("extension", ["trc", "csv", "npz"])
def test_our_files_keep_a_person_above_the_floor(stroll, tmp_path, extension):
    high = replace(stroll, root_positions=stroll.root_positions + np.array([0, 0, 0.6]))
    assert_same_positions(ocp.read(ocp.write(high, tmp_path / f"high.{extension}")), high)


@pytest.mark.parametrize("extension", POSITION_FORMATS)
def test_raw_keeps_the_units_and_axes(stroll, tmp_path, extension):
    raw = ocp.read(ocp.write(stroll, tmp_path / "stroll.bvh"), raw=True)
    assert_allclose(raw.root_positions, 100 * stroll.root_positions[:, [1, 2, 0]], atol=1e-4)
    path = ocp.write(raw, tmp_path / f"raw.{extension}")
    assert_same_positions(ocp.read(path, raw=True), raw, atol=1e-3)
    assert_allclose(ocp.read(path).positions[..., 2], 0.01 * raw.positions[..., 1], atol=1e-5)


def test_npz_restores_a_motion_whole(stroll, tmp_path):
    slides = np.broadcast_to(stroll.skeleton.offsets, stroll.positions.shape) * 1.1
    motion = replace(stroll, translations=slides, start=2.0)
    found = ocp.read(ocp.write(motion, tmp_path / "motion.npz"))
    for field in ("time", "rotations", "translations", "positions"):
        assert_array_equal(getattr(found, field), getattr(motion, field))
    assert_array_equal(found.skeleton.tips["head"], motion.skeleton.tips["head"])
    with np.load(tmp_path / "motion.npz", allow_pickle=False) as arrays:
        assert tuple(arrays["joint_names"]) == motion.names


def test_npz_restores_markers_and_tables_whole(lab_trial, tmp_path):
    found = ocp.read(ocp.write(lab_trial, tmp_path / "markers.npz"))
    assert_array_equal(found.positions, lab_trial.positions)
    assert_array_equal(found.outputs["LKneeAngles"], lab_trial.outputs["LKneeAngles"])
    assert found.events == lab_trial.events
    table = ocp.Table(
        ("a", "b"), np.array([0, 0.1, 0.5]), np.ones((3, 2, 4)), lab_trial.plates, in_degrees=("b",)
    )
    found = ocp.read(ocp.write(table, tmp_path / "table.npz"))
    assert (found.names, found.in_degrees, found.values.shape) == (("a", "b"), ("b",), (3, 2, 4))
    assert_array_equal(found.plates[0].moment, lab_trial.plates[0].moment)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format_version": 99}, "Upgrade"),
        ({"positions": np.zeros((3, 2, 3))}, "wrong type or shape"),
        ({"joint_names": np.array(["a"], dtype=object)}, "pickled"),
        ({"time": [0, 1, 5]}, "even steps"),
        ({"time": [0, 1, np.nan]}, "not finite"),
        ({"padding": np.zeros(10**5)}, "larger than the limit"),
    ],
)
def test_a_bad_npz_is_explained(tmp_path, monkeypatch, change, message):
    monkeypatch.setattr(disk, "MOST_BYTES", 10**5)
    arrays = {"time": [0, 1, 2], "joint_names": ["a"], "positions": np.ones((3, 1, 3))}
    np.savez_compressed(tmp_path / "bad.npz", **arrays | change)
    with pytest.raises(ocp.InputError, match=message):
        ocp.read(tmp_path / "bad.npz")


def test_a_damaged_npz_is_refused_or_read_right(lab_trial, tmp_path):
    path, random = ocp.write(lab_trial, tmp_path / "markers.npz"), np.random.default_rng(0)
    data = path.read_bytes()
    for at in random.integers(1, len(data), 60):
        for damaged in (data[:at], data[:at] + bytes([data[at] ^ 0x55]) + data[at + 1 :]):
            path.write_bytes(damaged)
            try:
                found = ocp.read(path)
            except ocp.InputError:
                continue
            assert_array_equal(found.positions, lab_trial.positions)
            assert (len(found.plates), found.events) == (1, lab_trial.events)


def test_a_result_folder_gives_its_motion(tmp_path):
    body, forces = ocp.Body(), np.zeros((3, len(FOOT_POINTS), 3))
    q = body.standing_pose() + np.linspace(0, 0.1, 3)[:, None]
    result = Trajectory(body, np.arange(3) / 120, q, q, q, q, FOOT_POINTS, forces, forces[..., 0] > 0)
    write_trajectory(result, tmp_path / "person_0")
    for path in ("person_0", "person_0/motion.npz"):
        assert_allclose(ocp.read(tmp_path / path).rotations, result.motion.rotations)
    with pytest.raises(ocp.InputError, match=r"several people.*person_0"):
        ocp.read(tmp_path)


def test_mot_gets_ground_forces_or_else_positions(stroll, lab_trial, tmp_path):
    forces = ocp.read(ocp.write(lab_trial, tmp_path / "forces.mot"))
    assert_allclose(forces.column("ground_force_1_vy"), 700)
    for field in ("force", "point", "moment"):
        assert_allclose(getattr(forces.plates[0], field), getattr(lab_trial.plates[0], field))
    table = ocp.read(ocp.write(stroll, tmp_path / "joints.sto"))
    pelvis = np.column_stack([table.column(f"pelvis_{axis}") for axis in "xzy"]) * [1, -1, 1]
    assert_allclose(pelvis, stroll.root_positions, atol=1e-9)


def test_gaps_stay_unless_filling_is_asked_for(stroll, lab_trial, tmp_path):
    path = ocp.write(lab_trial, tmp_path / "trial.trc")
    assert_array_equal(np.isnan(ocp.read(path).positions), np.isnan(lab_trial.positions))
    assert_same_positions(ocp.read(path, fill_gaps=0.1), stroll, atol=1e-3)


def test_impossible_writes_say_why_and_leave_nothing(stroll, lab_trial, tmp_path):
    table = ocp.Table(("a",), np.arange(2.0), np.ones((2, 1)))
    broken = replace(stroll, root_positions=stroll.root_positions * np.nan)
    for recording, name, message in [
        (lab_trial, "out.bvh", "ocp track"),
        (table, "out.trc", "no joints or markers"),
        (stroll, "out.fbx", r"\.bvh, \.trc"),
        (broken, "out.bvh", "not finite"),
        ("walk.bvh", "out.bvh", "not str"),
    ]:
        with pytest.raises(ocp.InputError, match=message):
            ocp.write(recording, tmp_path / name)
    assert not list(tmp_path.iterdir())


def test_the_input_is_never_overwritten(stroll, tmp_path):
    path = ocp.write(stroll, tmp_path / "stroll.bvh")
    (tmp_path / "link.csv").symlink_to(path)
    for name in ("stroll.bvh", "link.csv"):
        with pytest.raises(ocp.InputError, match="was read from it"):
            ocp.write(ocp.read(path), tmp_path / name)


@pytest.mark.parametrize("data", [b"Dear colleague,\nhere is the file.\n", bytes(range(256))])
def test_an_unknown_file_lists_the_formats(tmp_path, data):
    (tmp_path / "letter.dat").write_bytes(data)
    with pytest.raises(ocp.InputError, match=r"Cannot tell the format.*C3D"):
        ocp.read(tmp_path / "letter.dat")
