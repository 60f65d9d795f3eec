import json
import shlex
from pathlib import Path

import pytest

import ocp
from ocp.cli.app import run


def summary_in(folder):
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


def test_version(capsys):
    assert run(["--version"]) == 0
    assert capsys.readouterr().out == f"ocp {ocp.__version__}\n"


def test_a_task_file_with_flags_and_then_a_warm_start(capsys):
    assert run(["synthesize", "stand.toml", "--mass", "55", "--basis", "bspline"]) == 0
    verdict, report = capsys.readouterr().out.splitlines()
    assert verdict.startswith("Audit passed")
    assert report == f"Report: {Path('results/stand/report.html')}"
    assert Path("results/stand/report.html").is_file()
    inputs = summary_in("results/stand")["inputs"]
    assert (inputs["body"]["height"], inputs["body"]["mass"], inputs["basis"]) == (1.6, 55, "bspline")

    assert run(shlex.split("synthesize stand.toml --guess results/stand --out results/stand --quiet")) == 0
    assert capsys.readouterr() == ("", "")
    assert summary_in("results/stand")["inputs"]["warm_start"]


def test_the_paper_has_its_own_mass_and_folder(capsys):
    assert run(["synthesize", "jump", "--paper"]) == 0
    assert "promises no limits" in capsys.readouterr().out
    assert summary_in("results/jump-paper")["inputs"]["body"]["mass"] == ocp.tasks.paper.MASS


@pytest.mark.parametrize(
    ("motion", "settings"),
    [
        ("walk", {"steps": 3, "step_length": 0.5, "speed": 0.9}),
        ("sit-stand", {"seat_height": 0.5, "duration": 1.5}),
        ("side-step", {"side": "left", "distance": 0.3}),
        ("jump", {"jump_height": 0.1}),
    ],
)
def test_flags_reach_the_task(motion, settings, monkeypatch):
    tasks = []

    def give_up(task, *_, **__):
        tasks.append(task)
        raise ocp.NoSolutionError("stopped")

    monkeypatch.setattr("ocp.api.synthesis.solve_task", give_up)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    assert run(["synthesize", motion, "--height", "1.7", "--sex", "female", *flags]) == 1
    assert settings.items() <= tasks[0].settings.items()
    assert (tasks[0].name, tasks[0].body.height, tasks[0].body.sex) == (motion, 1.7, "female")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("walk --height 175", "175 looks like centimetres"),
        ("walk --mass -70", "mass must be between"),
        ("walk --mass nan", "finite"),
        ("walk --mass heavy", "--mass"),
        ("walk --sex x", "Choose from: male, female"),
        ("walk --basis bsplines", "Did you mean 'bspline'"),
        ("walk --steps 0", "steps must be"),
        ("walk --max-iterations 0", "max_iterations"),
        ("walk --guess nowhere", "no such folder"),
        ("walk --out stand.toml", "is a file"),
        ("walk --out .", "not an earlier result"),
        ("wlak", "Did you mean 'walk'"),
        ("[bold]walk", "'[bold]walk'"),
        ("missing.toml", "Cannot read missing.toml"),
        ("jump --speed 1", "(--speed) does not apply to jump"),
        ("gait --steps 3", "(--steps) does not apply to gait"),
        ("walk --paper --steps 3", "(--steps) does not apply to the paper's walk"),
        ("gait --paper", "The paper has no gait"),
        ("stand.toml --duration 1", "(--duration) does not apply to stand.toml"),
        ("stand.toml --paper", "(--paper) does not apply to stand.toml"),
    ],
)
def test_bad_input_exits_2_before_any_solve(arguments, message, capsys, monkeypatch, snapshot):
    monkeypatch.setattr("ocp.api.synthesis.solve_task", lambda *_: pytest.fail("it solved"))
    before = snapshot()
    assert run(["synthesize", *shlex.split(arguments)]) == 2
    out, err = capsys.readouterr()
    assert message in err
    assert (out, err.count("Error"), snapshot()) == ("", 1, before)


def test_an_infeasible_task_exits_1_and_leaves_the_earlier_result(stand_file, earlier, snapshot, capsys):
    too_high = (
        '[[constraints]]\ntype = "PointRange"\npoint = "right_wrist"\nlower = [-inf, -inf, 3]\nat = 0.25'
    )
    stand_file.write_text(stand_file.read_text() + too_high)
    before = snapshot()
    assert run(["synthesize", "stand.toml", "--out", str(earlier), "--max-iterations", "10"]) == 1
    err = capsys.readouterr().err
    assert "PointRange (right_wrist z): off by" in err
    assert "m at t = 0.250 s" in err
    assert snapshot() == before


def test_the_new_settings_reach_their_motion():
    assert run(shlex.split("synthesize reach --target 0.5,-0.2,1.0 --gravity 3.7 --quiet")) == 0
    inputs = summary_in("results/reach")["inputs"]
    assert (inputs["settings"]["target"], inputs["gravity"]) == ("0.5, -0.2, 1", 3.7)
    assert ocp.load_result("results/reach").body.gravity == 3.7


def test_a_failed_solve_plots_its_violations(capsys):
    limit = (
        '[[constraints]]\ntype = "PointRange"\npoint = "vertex"\nlower = [-9, -9, 2.5]\nduring = [0.2, 0.4]\n'
    )
    Path("tall.toml").write_text(Path("stand.toml").read_text() + "\n" + limit)
    assert run(shlex.split("synthesize tall.toml --violations why.png --quiet")) == 1
    assert "PointRange" in capsys.readouterr().err
    assert Path("why.png").read_bytes().startswith(b"\x89PNG")
    assert not Path("results/tall").exists()


def test_the_papers_first_stage_has_no_cost():
    assert run(shlex.split("synthesize side-step --paper --no-objective --quiet --out first")) == 0
    assert summary_in("first")["inputs"]["costs"] == ["NoObjective"]
