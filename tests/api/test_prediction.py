import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.motion.cutting import cut


@pytest.fixture(scope="module")
def plain(long_stroll):
    return ocp.predict(long_stroll, at=11.5)


@pytest.fixture(scope="module")
def refined(long_stroll, plain):
    goal = plain.positions[19, plain.motion.skeleton.index("right_wrist")] + (0, -0.06, 0.08)
    terms = [ocp.Reach("right_wrist", goal, at=20 / 30), ocp.Avoid(ocp.Sphere((2, 3, 1), 0.3))]
    return ocp.predict(long_stroll, at=11.5, constraints=terms)


def test_the_audit_measures_refined_and_raw(refined):
    audit = refined.audit
    assert audit["goal_error_right_wrist"].value < 0.005
    assert audit["goal_error_right_wrist"].time == pytest.approx(11.5 + 20 / 30)
    assert audit["raw_goal_error_right_wrist"].value == pytest.approx(0.1, abs=1e-4)
    assert 1.5 < audit["clearance"].value < 2.7


def test_the_folder_holds_the_future_on_the_recordings_clock(refined, plain, tmp_path):
    folder = refined.save(tmp_path / "out")
    with np.load(folder / "motion.npz", allow_pickle=False) as arrays:
        np.testing.assert_allclose(arrays["time"], 11.5 + np.arange(1, 31) / 30)
        np.testing.assert_array_equal(arrays["positions"], refined.positions)
        np.testing.assert_allclose(arrays["raw_positions"], plain.positions, atol=1e-6)
    np.testing.assert_allclose(ocp.read(folder).positions, refined.positions, atol=1e-9)
    np.testing.assert_allclose(ocp.read(folder).time, refined.time)
    assert len(ocp.read(folder / "motion.bvh").time) == 30
    summary = json.loads((folder / "summary.json").read_text())
    assert summary == refined.summary
    assert summary["converged"]
    assert summary["solver"]["iterations"] > 0
    assert summary["seconds"].keys() == {"build", "solve"}


def test_the_truth_lasts_as_long_as_the_recording(long_stroll):
    truth = ocp.predict(long_stroll, at=12.5).truth
    np.testing.assert_allclose(truth.time, 12.5 + np.arange(1, 16) / 30)
    np.testing.assert_allclose(truth.root_positions[:, 0], truth.time - 10, atol=0.02)
    at_the_end = ocp.predict(long_stroll, at=13)
    assert at_the_end.truth is None
    assert "summed_error" not in at_the_end.audit


def test_a_single_frame_of_truth_and_of_forecast_is_saved(long_stroll, tmp_path):
    folder = ocp.predict(long_stroll, at=13 - 1 / 30, horizon=1 / 30).save(tmp_path / "out")
    assert "summed_error" in json.loads((folder / "summary.json").read_text())["audit"]["figures"]


def test_nans_matter_only_before_the_forecast(long_stroll, plain):
    roots = long_stroll.root_positions.copy()
    roots[100] = np.nan
    damaged = replace(long_stroll, root_positions=roots)
    assert ocp.predict(damaged, at=11.5).audit["foot_skate"].value == plain.audit["foot_skate"].value
    with pytest.raises(ocp.InputError, match="not a number"):
        ocp.predict(damaged, at=12)


def test_a_scene_adds_its_terms_and_its_horizon(long_stroll):
    scene = ocp.Scene(
        costs=(ocp.Floor(-1.0),), constraints=(ocp.Avoid(ocp.Sphere((2, 3, 1), 0.3)),), horizon=0.5
    )
    future = ocp.predict(long_stroll, at=11.5, scene=scene, constraints=[ocp.Floor(-1.0)])
    assert (future.horizon, len(future.costs), len(future.constraints)) == (0.5, 1, 2)
    assert ocp.predict(long_stroll, at=11.5, scene=scene, horizon=0.2).horizon == 0.2


def test_a_recording_in_its_own_units_is_converted(long_stroll, tmp_path):
    file = ocp.write(long_stroll, tmp_path / "stroll.bvh")
    converted, raw = (ocp.predict(source, at=1.5) for source in (file, ocp.read(file, raw=True)))
    np.testing.assert_allclose(raw.positions, converted.positions, atol=1e-6)


def test_a_table_is_refused(tmp_path):
    (tmp_path / "angles.csv").write_text("time,knee\n0,1\n1,2\n")
    with pytest.raises(ocp.InputError, match=r"holds a table, and predicting needs"):
        ocp.predict(tmp_path / "angles.csv", at=1)


def test_a_lone_stride_is_explained(long_stroll):
    stride = cut(long_stroll, 0, 64)
    rotations = np.concatenate([stride.rotations[:-1], stride.rotations[:1]])
    with pytest.raises(ocp.InputError, match=r"Too little history.*one stride.*repeat_stride"):
        ocp.predict(replace(stride, rotations=rotations), at=10.5)
    with pytest.raises(ocp.InputError, match="Too little history") as error:
        ocp.predict(long_stroll, at=10.5)
    assert "stride" not in str(error.value)


def test_a_forecast_does_not_replace_its_own_recording(plain, tmp_path):
    folder = plain.save(tmp_path / "out")
    further = ocp.predict(folder, at=12.5)
    with pytest.raises(ocp.InputError, match="read from it"):
        further.save(folder)
    assert ocp.read(folder).start == pytest.approx(plain.motion.start)


def test_predicting_imports_no_torch(long_stroll, tmp_path):
    ocp.write(long_stroll, tmp_path / "stroll.npz")
    code = "import ocp, sys; ocp.predict('stroll.npz', at=12).save('out'); assert 'torch' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], cwd=tmp_path, check=True)


def test_sampled_futures_are_saved_on_request(long_stroll, tmp_path):
    future = ocp.predict(long_stroll, at=11.5, horizon=0.5, samples=3)
    with np.load(future.save(tmp_path / "out") / "motion.npz") as saved:
        assert saved["samples"].shape == (3, 15, 21, 3)
        assert np.array_equal(saved["samples"], future.sample(3))
    assert ocp.predict(long_stroll, at=11.5).samples is None
    with pytest.raises(ocp.InputError, match="samples must be a whole number from 0 to 1000"):
        ocp.predict(long_stroll, at=11.5, samples=-1)
