"""`gait`, `cycles`, `power`, `work` and `to_dataframe`, and the tables in a result's folder."""

import sys

import numpy as np
import pandas as pd
import pinocchio as pin
import pytest

import ocp


def test_the_gait_is_the_one_that_was_asked_for(gait_result):
    gait = gait_result.gait
    assert (gait.speed, gait.left.step_length, gait.right.step_length) == pytest.approx(
        (1.2, 0.62, 0.62), abs=2e-3
    )
    assert gait.cadence == pytest.approx(60 * 1.2 / 0.62)
    assert gait.double_support == pytest.approx(2 * gait.stance - 100)
    assert abs(gait.symmetry.stance) < 1
    assert "116.1" in repr(gait)


def test_standing_has_no_gait_and_no_cycles(result, saved):
    with pytest.raises(ocp.InputError, match="stand has no gait"):
        _ = result.gait
    assert result.cycles("knee_angle_r").shape == (0, 101)
    assert not list(saved.glob("gait*"))


def test_cycles_start_at_the_signals_own_strike(gait_result):
    right, left = gait_result.cycles("knee_angle_r"), gait_result.cycles("knee_angle_l")
    np.testing.assert_allclose(right[0, [0, -1]], gait_result.angle("knee_angle_r")[[0, -1]])
    np.testing.assert_allclose(left, right, atol=0.03)
    assert gait_result.cycles("knee_angle_l", "right")[0, 20] > 0.8  # in its swing
    assert gait_result.cycles("ground_force_l_z")[0, 70:95].max() == 0
    assert gait_result.cycles(gait_result.q, "left", points=11).shape == (1, 11, 43)


def test_a_cycle_that_wraps_round_goes_on_advancing(gait_result):
    forward = gait_result.cycles("pelvis_tx", "left")[0]
    assert (np.diff(forward) > 0).all() and np.ptp(forward) == pytest.approx(1.24, abs=1e-3)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda r: r.cycles("knee_angel_r"), "Did you mean 'knee_angle_r'"),
        (lambda r: r.cycles(np.zeros(3)), "for each of the"),
        (lambda r: r.cycles("time", "both"), "Unknown side"),
        (lambda r: r.cycles("time", points=1), "points must be"),
        (lambda r: r.power("ankle"), "Unknown coordinate"),
        (lambda r: r.work("ankle_angle_r", "total"), "Unknown part"),
    ],
)
def test_a_wrong_argument_is_named(gait_result, call, message):
    with pytest.raises(ocp.InputError, match=message):
        call(gait_result)


def test_the_joints_power_is_the_rate_of_the_bodys_energy(gait_result):
    model, data = gait_result.body.model, gait_result.body.model.createData()
    energy = [
        pin.computeMechanicalEnergy(model, data, q, v)
        for q, v in zip(gait_result.q, gait_result.v, strict=True)
    ]
    rate, power = np.gradient(energy, gait_result.time), gait_result.power().sum(axis=1)
    sliding = np.gradient(gait_result.contact_positions, gait_result.time, axis=0)
    power += (gait_result.contact_forces * sliding).sum(axis=(1, 2))
    assert np.std(rate - power) < 0.02 * np.std(rate)


def test_work_is_the_area_of_the_torque_over_the_angle(gait_result):
    torque, angle = gait_result.torque("ankle_angle_r"), gait_result.angle("ankle_angle_r")
    pieces = (torque[1:] + torque[:-1]) / 2 * np.diff(angle)
    found = [gait_result.work("ankle_angle_r", part) for part in ("net", "positive", "negative")]
    assert found == pytest.approx([pieces.sum(), pieces.clip(0).sum(), pieces.clip(None, 0).sum()], abs=0.1)


def test_the_data_frame_extends_coordinates_csv(gait_result, saved_gait):
    frame, stored = gait_result.to_dataframe(), pd.read_csv(saved_gait / "coordinates.csv")
    np.testing.assert_allclose(frame[stored.columns], stored, atol=1e-6)
    np.testing.assert_array_equal(frame["knee_angle_l_power"], gait_result.power("knee_angle_l"))
    assert frame["stance_r"].mean() == pytest.approx(gait_result.gait.stance / 100, abs=0.01)


def test_without_pandas_the_remedy_is_given(gait_result, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    with pytest.raises(ocp.InputError, match="pip install"):
        gait_result.to_dataframe()


def test_the_folder_has_the_reports_numbers(gait_result, saved_gait):
    figures = pd.read_csv(saved_gait / "gait.csv", index_col="figure")
    assert figures.loc["step_length", "left"] == pytest.approx(gait_result.gait.left.step_length)
    assert figures["left_sd"].isna().all()
    curves = pd.read_csv(saved_gait / "gait_curves.csv")
    np.testing.assert_allclose(
        curves["ankle_moment_l"], -gait_result.cycles("ankle_angle_l_moment")[0] / 61, atol=1e-8
    )
    assert repr(ocp.load_result(saved_gait).gait) == repr(gait_result.gait)
