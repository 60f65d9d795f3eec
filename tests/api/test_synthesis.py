import numpy as np
import pytest

import ocp
from ocp.api import progress
from ocp.nlp.ipopt import Progress


def test_a_result_carries_the_motion(result):
    assert result.q.shape == result.tau.shape == (len(result.time), 43)
    assert isinstance(result.motion, ocp.Motion)
    load = (result.ground_force("right") + result.ground_force("left"))[:, 2]
    assert load.mean() == pytest.approx(result.body.weight, rel=0.01)
    assert result.audit["slip"].value < result.audit["slip"].limit == 5
    assert result.verdict.startswith("Audit passed")


def test_a_solve_starts_from_a_saved_result(stand, result, saved, monkeypatch):
    from ocp.synthesis.solving import transcription

    earlier, from_earlier = [], transcription.from_earlier

    def spy(task, trajectory, *rest):
        earlier.append(trajectory)
        return from_earlier(task, trajectory, *rest)

    monkeypatch.setattr(transcription, "from_earlier", spy)
    steps = []
    warm = ocp.synthesize(stand(), guess=saved, progress=steps.append)
    np.testing.assert_array_equal(earlier[0].q, result.q)
    np.testing.assert_allclose(warm.q, result.q, atol=0.01)
    assert warm.summary["inputs"]["warm_start"]
    assert steps[-1].cost == pytest.approx(warm.summary["solver"]["cost"])


def test_a_failed_audit_warns(stand):
    task = stand()
    task.constraints = [
        term for term in task.constraints if not isinstance(term, ocp.constraints.FootContact)
    ]
    task.constraints.append(
        ocp.constraints.JointRange("pelvis_tz", upper=task.body.standing_pose()[2] - 0.02, at=0.25)
    )
    task.costs.append(ocp.costs.Posture({"knee_*": 100.0}))
    with pytest.warns(UserWarning, match=r"(?s)Audit failed.*penetration: .* mm at t = .*limit is 2"):
        sunk = ocp.synthesize(task, progress=False)
    assert sunk.summary["audit"]["passed"] is False
    assert sunk.summary["audit"]["figures"]["penetration"]["passed"] is False


def test_an_infeasible_task_raises(stand):
    task = stand()
    task.constraints.append(ocp.constraints.PointRange("right_wrist", lower=(-9, -9, 3.0), at=0.25))
    with pytest.raises(
        ocp.NoSolutionError, match=r"PointRange \(right_wrist z\): off by .* m at t = 0.250 s"
    ):
        ocp.synthesize(task, max_iterations=3, progress=False)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"max_iterations": 0}, "max_iterations"),
        ({"max_iterations": 2.5}, "whole number"),
        ({"guess": "no-such-result"}, "no such folder"),
        ({"guess": np.zeros(3)}, "Result or a result folder"),
        ({"task": "walk"}, "must be a Task"),
    ],
)
def test_bad_arguments(stand, options, message):
    with pytest.raises(ocp.InputError, match=message):
        ocp.synthesize(**{"task": stand()} | options)


@pytest.mark.parametrize(("pause", "lines"), [(0.0, 2), (1e6, 0)])
def test_a_log_gets_only_occasional_plain_lines(pause, lines, monkeypatch, capsys):
    monkeypatch.setenv("TERM", "dumb")
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_LINES", pause)
    with progress.showing_progress("walk") as show:
        show(Progress(1, 2.0, 0.5))
        show(Progress(2, 1.0, 0.1))
    out, err = capsys.readouterr()
    assert (out, err.count("walk: iteration"), err.count("\n")) == ("", lines, lines + bool(lines))
    assert ("walk: solved in" in err) == bool(lines)


def test_a_terminal_gets_a_live_line_without_markup(monkeypatch, capsys):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    with progress.showing_progress("[/bold]") as show:
        show(Progress(7, 2.0, 0.5))
    err = capsys.readouterr().err
    assert "[/bold]: iteration 7" in err
    assert "\x1b[2K" in err  # erases the line to draw it again
