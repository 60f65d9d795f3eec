"""Tracks recordings made from a synthesized gait, whose angles, forces and torques are known."""

import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.analysis.gait_cycles import foot_events
from ocp.motion import ForcePlate, Markers, Table
from ocp.report.scenes.contacts import loads
from ocp.trajectory.trajectory import Trajectory
from ocp.validation.sections.tracking import tracking_checks

BODY = ocp.Body(1.66, 60, "female", dimensions={"thigh": 0.385})
LEG = ("hip_flexion_r", "knee_angle_r", "ankle_angle_r", "knee_angle_l")


@pytest.fixture(scope="module")
def truth():
    """Two strides, starting at 3 s, along a heading of 170°."""
    gait = ocp.synthesize(ocp.tasks.gait(BODY), progress=False)

    def twice(values):
        return np.concatenate([values[:-1], values])

    q, v, a, forces = twice(gait.q), twice(gait.v), twice(gait.a), twice(gait.contact_forces)
    q[len(gait.q) - 1 :, 0] += gait.q[-1, 0] - gait.q[0, 0]
    heading = np.radians(170)
    turn = np.array([[np.cos(heading), np.sin(heading)], [-np.sin(heading), np.cos(heading)]])
    for values in (q, v, a, forces):
        values[..., :2] = values[..., :2] @ turn
    q[:, BODY.index("pelvis_rotation")] += heading
    time = 3 + np.arange(len(q)) / gait.fps
    return Trajectory(
        BODY, time, q, v, a, twice(gait.tau), gait.contact_names, forces, twice(gait.in_contact)
    )


@pytest.fixture(scope="module")
def markers(truth, wearing_markers):
    exact = wearing_markers(BODY, truth.q[::2], truth.fps / 2)
    placed, positions = exact.names, exact.positions
    positions += np.random.default_rng(0).normal(scale=0.001, size=positions.shape)
    positions[40:55, placed.index("RKNE")] = np.nan
    return Markers(tuple(f"Anna:{name}" for name in placed), truth.fps / 2, positions, start=3.0)


@pytest.fixture(scope="module")
def plates(truth):
    """In the opposite order to the feet, which the tracker must find out."""
    return tuple(
        ForcePlate(str(number), truth.time, load.force, load.point, np.zeros_like(load.force))
        for number, load in enumerate(reversed(loads(truth)))
    )


@pytest.fixture(scope="module")
def estimated(markers):
    return ocp.track(markers, mass=60, sex="female", progress=False)


def rms(result, truth, method, name, column=None):
    ours, known = (getattr(trajectory, method)(name) for trajectory in (result, truth))
    if column is not None:
        ours, known = ours[:, column], known[:, column]
    return np.sqrt(np.mean((ours - np.interp(result.time, truth.time, known)) ** 2))


def test_markers_give_the_angles_and_the_persons_own_lengths(estimated, truth):
    assert estimated.time[0] == 3.0
    assert max(np.degrees(rms(estimated, truth, "angle", name)) for name in LEG) < 3
    for name in ("thigh", "shank"):
        assert estimated.body.dimensions[name] == pytest.approx(BODY.dimensions[name], abs=0.012)


def test_estimated_forces_are_labelled_and_near_the_true_ones(estimated, truth):
    assert estimated.summary["tracking"]["forces"] == "estimated"
    assert "estimated" in estimated.verdict
    for side in ("right", "left"):
        assert rms(estimated, truth, "ground_force", side, 2) < 0.08 * BODY.weight
    assert not estimated.contact_forces[~estimated.in_contact].any()


def test_gait_events_are_found(estimated, truth):
    inner = [event for event in foot_events(truth) if 3.1 < event.time < truth.time[-1] - 0.1]
    assert len(inner) >= 6
    for event in inner:
        same = [
            other.time
            for other in estimated.events
            if (other.label, other.context) == (event.label, event.context)
        ]
        assert np.abs(np.subtract(same, event.time)).min() < 0.05


def test_measured_forces_go_to_the_right_feet_and_give_the_torques(markers, plates, truth):
    result = ocp.track(replace(markers, plates=plates), mass=60, sex="female", progress=False)
    assert result.summary["tracking"]["forces"] == "measured"
    assert rms(result, truth, "ground_force", "right", 2) < 0.01 * BODY.weight
    assert max(rms(result, truth, "torque", name) for name in LEG) < 0.12 * BODY.mass


def test_a_foot_off_the_plates_is_estimated(markers, plates, truth):
    table = Table((), truth.time, np.empty((len(truth.time), 0)), plates[:1])
    result = ocp.track(markers, mass=60, sex="female", forces=table, progress=False)
    tracking = result.summary["tracking"]
    assert tracking["forces"] == "measured and estimated"
    assert tracking["measured_during"]["right"] == tracking["estimated_during"]["left"] == []
    assert rms(result, truth, "ground_force", "right", 2) < 0.06 * BODY.weight


def test_a_long_skeleton_recording_is_tracked_in_windows(truth):
    lap = truth.q[-1] - truth.q[0]
    q = np.concatenate([truth.q[:-1] + count * lap for count in range(3)])
    result = ocp.track(BODY.motion(q[::4], truth.fps / 4), mass=60, sex="female", progress=False)
    known = np.interp(result.time, np.arange(len(q)) / truth.fps, q[:, BODY.index("knee_angle_r")])
    assert result.time[-1] > 6
    assert np.degrees(np.abs(result.angle("knee_angle_r") - known).max()) < 3
    assert result.body.height == pytest.approx(1.68, abs=0.05)


def test_the_result_is_saved_whole_and_serves_as_a_guess(estimated, tmp_path):
    folder = estimated.save(tmp_path / "tracked")
    assert json.loads((folder / "summary.json").read_text())["tracking"]["events"]
    assert "Ground force, estimated" in (folder / "report.html").read_text(encoding="utf-8")
    again = ocp.load_result(folder)
    assert again.body.dimensions == estimated.body.dimensions
    np.testing.assert_allclose(again.motion.positions, estimated.motion.positions)
    assert ocp.synthesize(ocp.tasks.gait(again.body), guess=folder, progress=False).summary["audit"]["passed"]


def test_an_earlier_result_gives_the_body(estimated, markers):
    again = ocp.track(replace(markers, positions=markers.positions[:40]), person=estimated, progress=False)
    assert (again.body.dimensions, again.body.mass) == (estimated.body.dimensions, 60)


def test_unknown_marker_names_need_a_map(markers):
    short = replace(markers, positions=markers.positions[:40])
    renamed = replace(
        short, names=tuple(name.replace("Anna:RKNE", "k").replace("Anna:RTHI", "t") for name in short.names)
    )
    with pytest.raises(ocp.InputError, match=r"missing on: thigh_r .*right_knee.*Not recognised.*t, k"):
        ocp.track(renamed, mass=60)
    with pytest.raises(ocp.InputError, match="Did you mean 'right_knee'"):
        ocp.track(renamed, mass=60, name_map={"right_kne": "k"})
    mapped = ocp.track(renamed, mass=60, name_map={"right_knee": "k", "right_thigh_1": "t"}, progress=False)
    np.testing.assert_allclose(mapped.q, ocp.track(short, mass=60, progress=False).q, atol=1e-6)


def test_bad_input_names_its_cause(markers, plates, truth):
    short = replace(markers, positions=markers.positions[:40])
    late = replace(plates[0], time=plates[0].time + 100)
    for recording, settings, cause in [
        (markers, {"mass": -1}, "mass"),
        (replace(markers, positions=markers.positions[:3]), {}, "four frames"),
        (Table(("a",), truth.time, truth.q[:, :1]), {}, "skeleton's motion or markers"),
        (markers, {"forces": markers}, "no ground forces"),
        (replace(short, plates=(late,)), {}, "The forces run from 103"),
    ]:
        with pytest.raises(ocp.InputError, match=cause):
            ocp.track(recording, **({"mass": 60, "progress": False} | settings))


def test_published_fits_torques_and_plates(data_dir):
    figures = tracking_checks(data_dir / "reference")
    assert len(figures) == 24
    missed = {check.key: check.value for check in figures if not check.passed}
    # The one known miss, which docs/figures.md explains, may not grow or be joined by another.
    assert all(what.endswith("ankle_angle_r") and value < 6.2 for what, value in missed.items()), missed


def test_command_line(markers, tmp_path):
    ocp.write(replace(markers, positions=markers.positions[:60]), tmp_path / "walk.trc")
    command = [sys.executable, "-m", "ocp", "track", "walk.trc", "--mass", "60"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert "estimated from the motion" in done.stdout
    assert (tmp_path / "results/walk-tracked/report.html").is_file()
    refused = subprocess.run([*command, "--forces", "walk.trc"], cwd=tmp_path, capture_output=True, text=True)
    assert (refused.returncode, "Traceback" in refused.stderr) == (2, False)
    assert "walk.trc holds no ground forces" in refused.stderr
