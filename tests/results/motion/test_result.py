import json
import shutil

import numpy as np
import pytest

import ocp


def read_summary(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"), parse_constant=pytest.fail)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_folder_is_complete(saved):
    data = {"summary.json", "motion.npz", "motion.bvh", "motion.csv", "motion.mot", "body.urdf"}
    assert data | {"report.html", "frames.png", "motion.gif"} <= set(contents(saved))
    page = (saved / "report.html").read_text(encoding="utf-8")
    assert "Audit passed" in page
    assert "1.68 m, 61 kg, female" in page


def test_the_summary(result, saved):
    summary = read_summary(saved)
    assert summary == result.summary
    assert (summary["format_version"], summary["converged"], summary["comparison"]) == (1, True, None)
    inputs = summary["inputs"]
    assert (inputs["motion"], inputs["formulation"], inputs["basis"]) == ("stand", "physical", "trig")
    assert inputs["body"] == {"height": 1.68, "mass": 61, "sex": "female"}
    assert "DynamicEffort" in inputs["costs"]
    assert "Friction" in inputs["constraints"]
    assert all(summary["solver"][count] > 0 for count in ("iterations", "variables", "constraints", "cost"))
    assert set(summary["seconds"]) == {"build", "solve", "derivatives", "linear_solver"}
    assert summary["audit"]["passed"] is True
    assert set(summary["audit"]["figures"]["slip"]) == {
        "description",
        "value",
        "unit",
        "limit",
        "time",
        "passed",
    }


def test_the_papers_walk_is_compared_but_promises_nothing(tmp_path):
    task = ocp.load_task("walk", paper=True)
    task.settings = {"odd": float("nan"), "place": tmp_path}
    folder = ocp.synthesize(task, progress=False).save(tmp_path / "walk")
    summary = read_summary(folder)
    assert summary["inputs"]["formulation"] == "paper"
    assert summary["audit"]["passed"] is None
    assert "no limits are promised" in summary["audit"]["note"]
    assert {figure["passed"] for figure in summary["audit"]["figures"].values()} == {None}
    assert summary["comparison"]["angles"]["knee_angle_r"]["rmse"] > 0
    assert "Against measured walking" in (folder / "report.html").read_text(encoding="utf-8")


def test_a_default_walk_says_that_its_weights_were_tuned(stand):
    task = stand()
    task.name = "walk"
    comparison = ocp.synthesize(task, progress=False).summary["comparison"]
    assert "tuned" in comparison["note"]
    assert comparison["angles"] == {}  # it has no gait cycle


def test_a_loaded_result_can_be_saved_again(result, saved, tmp_path):
    loaded = ocp.load_result(saved)
    np.testing.assert_array_equal(loaded.tau, result.tau)
    assert loaded.audit == result.audit
    again, before = contents(loaded.save(tmp_path / "again")), contents(saved)
    assert again.keys() == before.keys()
    assert again["summary.json"] == before["summary.json"]


def test_a_failed_save_leaves_the_earlier_result(result, saved, tmp_path, monkeypatch):
    folder = shutil.copytree(saved, tmp_path / "stand")

    def full_disk(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("ocp.results.motion.result.frame_strip", full_disk)
    with pytest.raises(ocp.InputError, match="No space left"):
        result.save(folder)
    assert contents(folder) == contents(saved)
    assert list(tmp_path.iterdir()) == [folder]


@pytest.mark.parametrize(
    ("summary", "message"),
    [
        (None, "Cannot read .*summary.json"),
        ('{"format_version": 1', "damaged"),
        ('{"format_version": 2}', "Upgrade"),
        ('{"format_version": 1, "converged": true}', "not the summary of a synthesized .*inputs"),
        ("[]", "not the summary"),
    ],
)
def test_a_bad_summary_is_named(tmp_path, summary, message):
    if summary is not None:
        (tmp_path / "summary.json").write_text(summary)
    with pytest.raises(ocp.InputError, match=message):
        ocp.load_result(tmp_path)
