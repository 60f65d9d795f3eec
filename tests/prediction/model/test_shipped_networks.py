"""Every shipped network forecasts past its training length, and can be refined."""

import numpy as np
import pytest

import ocp
from ocp.prediction.model.network import shipped_networks
from ocp.resources import data_file

NAMES = list(shipped_networks())


@pytest.mark.parametrize("name", NAMES)
def test_a_walk_carries_on_for_three_seconds(name, march):
    pelvis = ocp.Predictor(name).forecast(march(30), at=2.0, horizon=3.0).motion.root_positions
    assert len(pelvis) == 90
    assert 1.0 < pelvis[-1, 0] - 2.0 < 4.0  # the march covers 3 m, but is like no recorded walk
    assert np.ptp(pelvis[:, 2]) < 0.15
    assert np.linalg.norm(np.diff(pelvis, axis=0), axis=1).max() < 0.08  # it marches 0.033 m a frame


@pytest.mark.parametrize("name", NAMES)
def test_no_frame_after_the_last_observed_one_is_seen(name, march):
    walk, other = march(30), march(30)
    other.rotations[61:] = other.rotations[0]
    one, two = (ocp.Predictor(name).forecast(motion, at=2.0).motion.positions for motion in (walk, other))
    np.testing.assert_array_equal(one, two)


@pytest.mark.parametrize("name", NAMES)
def test_a_goal_is_reached_around_an_obstacle_within_the_rate_limits(name, march):
    predictor = ocp.Predictor(name)
    raw = predictor.forecast(march(30), at=2.0, horizon=2.0).motion
    wrist = raw.skeleton.index("right_wrist")
    goal = raw.positions[-1, wrist] + (0.1, 0.1, 0.15)
    avoid = ocp.Avoid(ocp.Sphere(tuple(raw.root_positions[30] + (0, -0.2, 0)), 0.15))
    terms = [ocp.Reach("right_wrist", tuple(goal)), avoid, ocp.RateLimits()]
    refined = predictor.forecast(march(30), at=2.0, horizon=2.0, constraints=terms).motion
    assert np.linalg.norm(refined.positions[-1, wrist] - goal) < 0.01
    assert avoid.clearance(raw).min() < 0 <= avoid.clearance(refined).min()


def test_each_has_a_recipe_and_a_card_and_all_stay_small():
    folder = data_file("networks")
    assert {"vred", "bidirectional", "transformer"} <= set(NAMES)
    assert all((folder / f"{name}.{kind}").is_file() for name in NAMES for kind in ("toml", "md"))
    assert sum(path.stat().st_size for path in folder.rglob("*.onnx")) < 30e6
