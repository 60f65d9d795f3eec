from dataclasses import replace

import numpy as np
import pytest

from ocp.analysis.bands import compare_gait


def by_coordinate(trajectory, **options):
    return {item.name: item for item in compare_gait(trajectory, **options)}


@pytest.mark.parametrize(("quantity", "tolerance"), [("angle", 0.2), ("moment", 0.02)])
def test_the_measured_mean_matches_itself_in_both_legs(stride, quantity, tolerance):
    found = by_coordinate(stride, periodic=True, quantity=quantity)
    assert len(found) == 6
    for name in ("knee_angle_r", "knee_angle_l", "ankle_angle_r", "ankle_angle_l"):
        assert found[name].rmse < tolerance
        assert found[name].correlation > 0.99


def test_an_offset_counts_in_the_raw_rmse_only(stride):
    hip = by_coordinate(stride, periodic=True)["hip_flexion_r"]
    assert (hip.rmse, hip.offset, hip.rmse_without_offset) == pytest.approx((10, -10, 0), abs=0.1)


def test_one_stiff_knee_is_not_averaged_away(stride):
    q = stride.q.copy()
    q[:, stride.body.index("knee_angle_l")] = 0.1
    found = by_coordinate(replace(stride, q=q), periodic=True)
    assert found["knee_angle_r"].rmse < 0.2
    assert found["knee_angle_l"].rmse > 20
    assert np.isnan(found["knee_angle_l"].correlation)


def test_steps_average_their_whole_cycles(make_walk):
    found = by_coordinate(make_walk(3), periodic=False)
    assert (found["knee_angle_r"].cycles, found["knee_angle_l"].cycles) == (1, 2)
    assert found["knee_angle_l"].rmse < 0.2


def test_no_cycle_gives_no_comparison(side_step):
    assert compare_gait(side_step, periodic=False) == []
