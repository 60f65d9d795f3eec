"""A result against recordings that are made from it, so that the answer is known."""

import json
from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.cli.app import run


@pytest.fixture(scope="module")
def gait():
    return ocp.synthesize(ocp.tasks.gait(ocp.Body()), progress=False)


def test_cycles_are_found_in_a_slower_recording_that_starts_elsewhere(gait, tmp_path, capsys):
    walk = ocp.repeat_stride(gait, seconds=3.2)
    cut = slice(len(walk.time) // 10, None)
    slower = ocp.Motion(walk.skeleton, 0.85 * walk.fps, walk.root_positions[cut], walk.rotations[cut])
    file, result = ocp.write(ocp.resample(slower, 60), tmp_path / "<b>.bvh"), gait.save(tmp_path / "gait")
    assert run(["compare", str(result), str(file), "--out", str(tmp_path / "out")]) == 0
    knee = json.loads((tmp_path / "out/summary.json").read_text())["curves"]["knee_angle_l"]
    assert knee["recorded_cycles"] >= 2
    assert knee["rmse"] < 5
    assert knee["correlation"] > 0.97
    assert "&lt;b&gt;.bvh" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    assert run(["compare", str(result), str(result), "--out", str(result)]) == 2
    assert "another kind of result" in capsys.readouterr().err


def test_a_result_that_is_not_on_the_body_is_tracked_too(gait):
    agreement = ocp.compare(ocp.repeat_stride(gait, seconds=2), gait, progress=False)
    assert agreement.span == "gait cycle"
    assert min(curve["correlation"] for curve in agreement.summary["curves"].values()) > 0.9
    with pytest.raises(ocp.InputError, match="this table has no column for hip_flexion_r"):
        ocp.compare(gait, ocp.Table(("knee_angle_r",), gait.time, gait.q[:, :1]))


def test_a_known_offset_is_measured(gait):
    q = gait.q.copy()
    q[:, gait.body.index("knee_angle_r")] += np.radians(4)
    curves = ocp.compare(replace(gait, q=q), gait).summary["curves"]
    assert (curves["knee_angle_r"]["offset"], curves["knee_angle_l"]["rmse"]) == pytest.approx((4, 0))


@pytest.fixture(scope="module")
def rises(gait):
    tasks = (ocp.tasks.sit_stand(gait.body, duration=time) for time in (1.5, 2.0))
    return [ocp.synthesize(task, progress=False) for task in tasks]


def test_a_single_movement_is_compared_whole_but_is_no_walk(gait, rises):
    summary = ocp.compare(*rises).summary
    knee = summary["curves"]["knee_angle_r"]
    assert (summary["span"], knee["recorded_cycles"], knee["recorded_sd"]) == ("movement", 1, None)
    assert knee["correlation"] > 0.97
    with pytest.raises(ocp.InputError, match="whole gait cycle"):
        ocp.compare(gait, rises[1])


def test_repeated_rises_are_told_from_sitting_down(rises):
    quick, slow = rises
    parts = [slow.q, quick.q[::-1], quick.q, slow.q[::-1], slow.q]
    q, starts = np.concatenate(parts), np.cumsum([0, *map(len, parts)])[::2] / quick.fps
    alone = np.concatenate([ocp.compare(quick, one).summary["recorded_spans"] for one in (slow, quick, slow)])
    summary = ocp.compare(quick, replace(slow, q=q, time=np.arange(len(q)) / quick.fps)).summary
    np.testing.assert_allclose(summary["recorded_spans"], alone + starts[:, None], atol=0.02)
    assert summary["curves"]["knee_angle_r"]["correlation"] > 0.97
