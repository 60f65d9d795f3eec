import json
from pathlib import Path

import numpy as np
import pytest

import ocp
from ocp.cli.app import run


@pytest.fixture(autouse=True)
def files(stand_file, long_stroll, lab_trial):
    ocp.write(long_stroll, "stroll.npz")
    ocp.write(lab_trial, "markers.trc")
    Path("damaged.onnx").write_bytes(b"not a network")
    Path("ball.toml").write_text('[[obstacles]]\ntype = "sphere"\ncentre = [3, 1, 1]\nradius = 0.3\n')


def test_a_timed_goal_is_met(long_stroll, capsys):
    goal = ocp.predict(long_stroll, at=12).positions[14, 0] + (0.05, 0.05, 0)
    option = f"pelvis={','.join(map(str, goal))}@0.5"
    assert run(["predict", "stroll.npz", "--at", "12", "--horizon", "0.8", "--goal", option]) == 0
    future = ocp.read("results/stroll-predicted")
    assert len(future.time) == 24
    np.testing.assert_allclose(future.root_positions[14], goal, atol=0.005)
    assert "goal_error_pelvis" in capsys.readouterr().out


def test_a_search_ends_before_the_horizon(long_stroll, capsys):
    goal = f"pelvis={','.join(map(str, ocp.predict(long_stroll, at=12).positions[14, 0]))}"
    assert run(["predict", "stroll.npz", "--at", "12", "--goal", goal, "--search", "-q", "--out", "out"]) == 0
    assert json.loads(Path("out/summary.json").read_text())["inputs"]["horizon"] < 0.8
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("arguments", "status", "message"),
    [
        ("stroll.npz --at 10.4", 2, "Too little history"),
        ("stroll.npz --at nan", 2, "finite"),
        ("stroll.npz --at 12 --horizon 0", 2, "horizon"),
        ("markers.trc --at 0.5", 2, "Too little history"),
        ("stroll.npz --at 12 --goal right_rist=1,0,1", 2, "Did you mean 'right_wrist'"),
        ("stroll.npz --at 12 --goal right_wrist=1,0", 2, "JOINT=X,Y,Z"),
        ("stroll.npz --at 12 --goal right_wrist=1,0,1@", 2, "JOINT=X,Y,Z"),
        ("stroll.npz --at 12 --goal right_wrist=1,nan,1", 2, "finite"),
        ("stroll.npz --at 12 --goal right_wrist=3,0,1@12.5", 2, "beyond the horizon"),
        ("stroll.npz --at 12 --goal right_wrist=3,1,1 --scene ball.toml", 2, "inside Sphere"),
        ("stroll.npz --at 12 --goal right_wrist=90,0,1", 1, "out of reach"),
        ("stroll.npz --at 12 --network damaged.onnx", 2, "damaged.onnx is"),
    ],
)
def test_an_error_is_one_line_and_writes_nothing(arguments, status, message, snapshot, capsys):
    before = snapshot()
    assert run(["predict", *arguments.split(), "-q", "--out", "out"]) == status
    (line,) = capsys.readouterr().err.splitlines()
    assert message in line
    assert snapshot() == before
