"""Scores the shipped network on a synthesized walk, where the baselines' errors are known."""

import json

import numpy as np
import pytest

import ocp
from ocp.prediction.data.corpus import Clip, Entry
from ocp.prediction.evaluation.cases import cases
from ocp.prediction.model.metrics import foot_skate, key_joint_error

BODY, SPEED = ocp.Body(), 1.25


@pytest.fixture(scope="module")
def walk():
    gait = ocp.synthesize(ocp.tasks.gait(BODY, speed=SPEED), progress=False)
    q = np.concatenate([gait.q[:-1] + lap * (gait.q[-1] - gait.q[0]) for lap in range(3)])
    return ocp.resample(BODY.motion(q, gait.fps), 30)


def test_measures_on_a_gliding_statue_and_a_real_walk(walk):
    gliding = walk.positions[0] + np.arange(31)[:, None, None] * np.array([0.02, 0, 0])
    assert foot_skate(gliding) == pytest.approx(0.6)
    assert key_joint_error(gliding[-1], gliding[0]) == pytest.approx(9 * 0.6)
    assert foot_skate(walk.positions) < 0.03


def test_an_obstacle_blocks_the_forecast_and_not_the_truth(walk):
    case = next(cases([Clip(Entry("", "", "walk", "test"), walk)], 30, 30))
    assert case.truth.time[0] == pytest.approx(case.observed.time[-1] + 1 / 30)
    assert case.obstacle_for(case.truth) is None
    astray = ocp.Motion(
        walk.skeleton, 30, case.truth.root_positions + np.linspace(0, (0, 0.5, 0), 30), case.truth.rotations
    )
    avoid = ocp.Avoid(case.obstacle_for(astray))
    assert avoid.clearance(astray).min() < -0.1 < 0.01 < avoid.clearance(case.truth).min()


def test_tables(walk, tmp_path):
    ocp.write(walk, tmp_path / "walk.bvh")
    (tmp_path / "index.csv").write_text(
        "file,subject,category,split\nwalk.bvh,a,walk,test\nother.bvh,b,walk,train\n"
    )
    folder = ocp.evaluate(tmp_path, progress=False).save(tmp_path / "out")
    summary = json.loads((folder / "summary.json").read_text())
    refined = summary["refinements"]["vred"]
    table = refined["table_1"]["walk"]
    assert (summary["inputs"]["subjects"], table["windows"], table["ms"][-1]) == (["a"], 4, 1000)
    at_one_second = {method: errors[-1] for method, errors in table["body"].items()}
    assert at_one_second["zero velocity"] == pytest.approx(9 * SPEED, rel=0.03)
    assert at_one_second["network"] < 0.25 * at_one_second["zero velocity"]
    assert table["wrist"]["interpolation"][-1] < 1e-9
    assert summary["comparison"]["windows"] == table["windows"]
    assert refined["goal"]["worst_miss"] < 0.01
    assert "Table II: walk, 1 windows" in (folder / "tables.md").read_text(encoding="utf-8")
    with pytest.raises(ocp.InputError, match="no recording of the split 'val'"):
        ocp.evaluate(tmp_path, split="val")
