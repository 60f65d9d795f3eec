"""Whatever the release stored still opens, and gives the values that the release found in it."""

import json
from pathlib import Path

import numpy as np
import pytest

import ocp
from ocp.cli.app import run
from tests.released import readings

EXPECTED = json.loads((readings.HERE / "readings.json").read_text())
COMPUTED = ("network", "push scene and model")  # in single precision, and to a solver's tolerance
FOLDERS = ("synthesis", "tracking", "prediction", "plan", "push", "comparison", "evaluation", "validation")


@pytest.fixture(autouse=True)
def stored(tmp_path, monkeypatch):
    readings.unpack(tmp_path)
    monkeypatch.chdir(tmp_path)


def assert_holds(found, expected, tolerance, where=""):
    """Tables may have gained keys."""
    if isinstance(expected, dict):
        assert expected.keys() <= found.keys(), where
        for key, value in expected.items():
            assert_holds(found[key], value, tolerance, f"{where}/{key}")
    elif isinstance(expected, list):
        assert len(found) == len(expected), where
        for index, value in enumerate(expected):
            assert_holds(found[index], value, tolerance, f"{where}/{index}")
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, rel=1e-9, abs=tolerance, nan_ok=True), where
    else:
        assert found == expected, where


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.mark.parametrize("name", EXPECTED)
def test_it_reads_as_it_did(name):
    assert_holds(readings.READINGS[name](), EXPECTED[name], 1e-3 if name in COMPUTED else 1e-7)


@pytest.mark.parametrize("folder", ["synthesis", "tracking", "prediction", "plan", "push/person_1"])
def test_the_commands_open_a_result(folder):
    assert run(["info", folder]) == run(["view", folder, "--out", "page.html"]) == 0
    assert run(["convert", folder, "copy.npz"]) == 0
    np.testing.assert_allclose(ocp.read("copy.npz").positions, ocp.read(folder).positions, atol=1e-9)


@pytest.mark.parametrize("kind", ["synthesis", "tracking"])
def test_a_result_can_be_saved_over_itself(kind):
    Path(kind, "notes.txt").write_text("mine")
    ocp.load_result(kind).save(kind)
    assert_holds(readings.result(kind)["summary"], EXPECTED[kind]["summary"], 0)
    assert Path(kind, "notes.txt").read_text() == "mine" and not list(Path(kind).glob("*.kept*"))


@pytest.mark.parametrize("kind", FOLDERS)
@pytest.mark.parametrize("with_hidden_files", [True, False])
def test_each_folder_is_known_as_a_result_of_its_kind(kind, with_hidden_files):
    if not with_hidden_files:
        Path(kind, ".ocp-files.json").unlink()
    before, other = contents(kind), ocp.load_result("tracking" if kind == "synthesis" else "synthesis")
    with pytest.raises(ocp.InputError, match=f"another kind of result .'{kind}'"):
        other.save(kind)
    assert contents(kind) == before


def test_a_result_serves_as_a_guess():
    solved = ocp.synthesize(ocp.load_task("custom_task.toml"), guess="synthesis", progress=False)
    assert solved.summary["inputs"]["warm_start"]


def test_a_study_goes_on_in_its_folder_and_keeps_the_earlier_cases():
    before = contents("study/cases") | contents("study/failures")
    earlier = json.loads(Path("study/study.json").read_text())["rows"]
    study = ocp.sweep("study.toml", "study", jobs=1, progress=False)
    assert [row["status"] for row in study.rows] == [row["status"] for row in earlier]
    assert earlier[0].keys() <= study.rows[0].keys()
    assert all(path.read_bytes() == content for path, content in before.items())


def test_a_checkpoint_resumes_and_ends_with_the_released_network(capsys):
    pytest.importorskip("torch", reason="training needs the train extra")
    Path(readings.NETWORK).unlink()
    network = ocp.train("recipe.toml", data="recordings", out="training")
    assert "Resuming after step 4" in capsys.readouterr().err
    assert_holds(readings.forecasts(network), EXPECTED["network"], 1e-2)


def test_the_finished_parts_of_a_push_training_are_kept():
    pytest.importorskip("torch", reason="training needs the train extra")
    before = contents("push_training")
    ocp.train("push_recipe.toml", data="push_trials", out="push_training", progress=False)
    assert contents("push_training") == before
