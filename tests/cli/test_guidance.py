"""What the commands tell someone who has only `--help` and their errors."""

import textwrap
from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.cli.app import run

READERS = ("info", "convert", "view", "track", "compare", "predict", "push")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("command", READERS)
def test_every_reading_command_has_every_reading_option(command, capsys):
    assert run([command, "--help"]) == 0
    said = capsys.readouterr().out
    options = ("unit", "up", "floor", "fps", "skeleton", "degrees", "encoding", "fill-gaps")
    assert [option for option in options if f"--{option} " not in said] == []


def example_in_help(command, capsys, file):
    run([command, "--help"])
    file.write_text(textwrap.dedent(capsys.readouterr().out.split(":\n\n")[1].split("\n\n")[0]))
    return file


def test_the_files_in_the_help_are_whole(tmp_path, capsys):
    assert len(ocp.load_study(example_in_help("sweep", capsys, tmp_path / "study.toml")).cases) == 4
    scene = ocp.load_scene(example_in_help("plan", capsys, tmp_path / "scene.toml"))
    assert (type(scene.person), type(scene.robot)) == (ocp.WalkingPerson, ocp.MobileBase)


@pytest.mark.parametrize(
    ("line", "advice"),
    [
        ("synthesize study.toml", "a file for `ocp sweep`"),
        ("sweep study.toml", "write body.height"),
        ("synthesize jump --height 0.3", "give --jump-height"),
        ("predict a.bvh --at 1 --search", "a --goal without @T"),
        ("predict a.bvh --at 1 --goal right_hand=0,0,1", "Did you mean 'right_wrist'"),
        ("evaluate --data . --network run", "is a training run"),
        ("evaluate --data . --split val", "no index.csv"),
        ("push --explain a.bvh", "--explain needs --mass"),
    ],
)
def test_a_usual_mistake_gets_its_remedy(line, advice, stroll, tmp_path, capsys):
    (tmp_path / "study.toml").write_text('task = "gait"\n[vary]\nheight = [1.6, 1.8]\n')
    (tmp_path / "run").mkdir()
    (tmp_path / "run/checkpoint.npz").touch()
    ocp.write(stroll, "a.bvh")
    assert run(line.split()) == 2
    (error,) = capsys.readouterr().err.splitlines()
    assert advice in error
    assert not (tmp_path / "results").exists()


@pytest.mark.filterwarnings("default")
def test_doubtful_torques_are_a_warning_even_when_quiet(wearing_markers, tmp_path, capsys):
    body = ocp.Body()
    q = np.tile(body.standing_pose(), (16, 1))
    time, ones = np.arange(16) / 30, np.ones((16, 1))
    feet = body.positions(q[0], ["right_toes", "left_toes"]) * (0.5, 1, 0)
    plates = tuple(
        ocp.ForcePlate("", time, ones * [0, 0, 343], ones * foot, ones * [0, 0, 0]) for foot in feet
    )
    ocp.write(replace(wearing_markers(body, q, 30), plates=plates), "stand.npz")
    assert run(["track", "stand.npz", "--mass", "154", "--quiet", "--out", "out"]) == 0  # in pounds
    assert capsys.readouterr().err.startswith("Warning: The forces leave 55% of body weight unexplained")
    assert 'class="warning"' in (tmp_path / "out/report.html").read_text(encoding="utf-8")
