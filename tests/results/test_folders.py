"""What one result may do to the folder of another, and how results are shown without one."""

import html
import json
import shutil

import pytest

import ocp
from ocp.cli.app import run
from tests.released.readings import unpack


@pytest.fixture
def earlier(saved, tmp_path):
    return shutil.copytree(saved, tmp_path / "earlier")


@pytest.fixture(scope="module")
def pushed():
    return ocp.simulate_push(impulse=20, seconds=0.2)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_result_of_another_kind_is_kept(earlier, pushed, capsys):
    before = contents(earlier)
    with pytest.raises(ocp.InputError, match=r"another kind of result \('synthesis'\)"):
        pushed.save(earlier)
    assert run(["push", "--out", str(earlier)]) == 2
    assert "another kind" in capsys.readouterr().err
    assert contents(earlier) == before


def test_tracking_keeps_the_folder_that_it_read(result, tmp_path, capsys):
    folder = ocp.track(result, mass=61, progress=False).save(tmp_path / "tracked")
    before = contents(folder)
    with pytest.raises(ocp.InputError, match="was read from it"):
        ocp.track(folder / "motion.bvh", mass=61, progress=False).save(folder)
    assert run(["track", str(folder), "--mass", "61", "--out", str(folder)]) == 2
    assert "was read from it" in capsys.readouterr().err
    assert contents(folder) == before


def test_loading_names_the_kind_that_it_found(pushed, tmp_path):
    assert json.loads((pushed.save(tmp_path / "push") / "summary.json").read_text())["kind"] == "push"
    with pytest.raises(ocp.InputError, match="of the kind 'push'"):
        ocp.load_result(tmp_path / "push")


def test_a_name_with_a_tilde_is_a_name(result, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ocp.write(result, "~$stand.bvh").exists()
    assert len(ocp.read("~$stand.bvh").time) == len(result.time)
    with pytest.raises(ocp.InputError, match="must be text or a Path"):
        ocp.read(3)


def test_a_result_folder_is_viewed_under_its_own_name(earlier, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert ocp.view(earlier).name == "earlier.html"


def test_a_notebook_gets_the_same_page_as_a_file(result, saved, tmp_path):
    pages = {result: saved / "report.html", result.motion: ocp.view(result, tmp_path / "played.html")}
    for shown, page in pages.items():
        inline = ocp.show(shown)._repr_html_()
        assert html.unescape(inline.split('"')[1]) == page.read_text(encoding="utf-8")
    with pytest.raises(ocp.InputError, match="not int"):
        ocp.show(3)


@pytest.mark.parametrize("kind", [{}, {"kind": "push"}])
def test_another_programs_summary_and_report_are_kept(kind, pushed, tmp_path, capsys):
    (tmp_path / "summary.json").write_text(json.dumps({"format_version": 1} | kind))
    (tmp_path / "report.html").write_text("theirs")
    before = contents(tmp_path)
    with pytest.raises(ocp.InputError, match="not an earlier result"):
        pushed.save(tmp_path)
    assert run(["push", "--out", str(tmp_path)]) == 2
    assert "not an earlier result" in capsys.readouterr().err
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("recipe", "data", "name"),
    [("recipe.toml", "recordings", "recipe.onnx"), ("push_recipe.toml", "push_trials", "restoration.json")],
)
def test_a_training_keeps_another_programs_file(recipe, data, name, tmp_path):
    pytest.importorskip("torch", reason="training needs the train extra")
    unpack(tmp_path)
    (out := tmp_path / "theirs").mkdir()
    (out / name).write_text('{"format_version": 1}')
    before = contents(out)
    with pytest.raises(ocp.InputError, match=f"{name}.*did not write"):
        ocp.train(tmp_path / recipe, data=tmp_path / data, out=out)
    assert contents(out) == before
