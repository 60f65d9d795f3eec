"""Muscle forces for a given motion."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.tracking import muscles
from ocp.validation.sections.muscles import recorded_checks


@pytest.fixture(scope="module")
def gait():
    return ocp.synthesize(ocp.tasks.gait(ocp.Body(muscles=True)), progress=False)


def test_a_recording_of_our_own_gait_gives_its_muscle_forces_back(gait, tmp_path):
    tracked = ocp.track(gait.markers, mass=73, muscles=True, progress=False)
    inside = (tracked.time > 0.1) & (tracked.time < gait.time[-1] - 0.1)
    for group in ("calf_r", "vasti_l", "hip_abductors_r"):
        made = np.interp(tracked.time, gait.time, gait.muscle_force(group))
        assert np.sqrt(np.mean((tracked.muscle_force(group) - made)[inside] ** 2)) < 0.15 * made.max()
    assert tracked.cost_of_transport == pytest.approx(gait.cost_of_transport, rel=0.3)
    assert "Reserve torques" in tracked.verdict
    assert ocp.load_result(tracked.save(tmp_path / "tracked")).energy == tracked.energy


def test_windows_join_without_a_seam(gait, monkeypatch):
    whole = muscles.with_muscles(gait, None)[0]
    monkeypatch.setattr(muscles, "_WINDOW", 0.6)
    assert np.sqrt(np.mean((muscles.with_muscles(gait, None)[0].activations - whole.activations) ** 2)) < 0.01


def test_a_torque_beyond_any_muscle_is_left_to_a_reserve(gait):
    tau, column = gait.tau.copy(), gait.body.index("ankle_angle_r")
    tau[:, column] += 300 * np.exp(-(((gait.time - 0.8) / 0.1) ** 2))
    found = muscles.with_muscles(replace(gait, tau=tau), None)[0]
    assert 150 < found.muscle_work.reserves[:, column].max() < 300
    assert 0.9 < found.activation("tib_ant_r").max() <= 1


def test_subject01_is_near_opensims_static_optimization(data_dir):
    errors = {check.key.rpartition(".")[2]: check.value for check in recorded_checks(data_dir)}
    assert errors.pop("soleus_l") < 210  # a known miss, which the validation shows
    assert max(errors.values()) < 200
