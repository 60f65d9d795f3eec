"""Regions and samples of forecasts, with and without goals."""

import numpy as np
import pytest

import ocp
from ocp.prediction.model.metrics import share_inside

WRIST = ocp.Body().skeleton.index("right_wrist")


@pytest.fixture(scope="module")
def raw(predictor, observed):
    return predictor.extend(observed)


@pytest.fixture(scope="module")
def aimed(predictor, observed, raw):
    goal = ocp.Reach("right_wrist", tuple(raw.positions[-1, WRIST] + (0.05, 0, 0.03)))
    return predictor.extend(observed, constraints=[goal])


def test_regions_grow_with_time_and_probability(raw):
    radii = raw.radius()
    assert radii.shape == (30, 21)
    assert (np.diff(radii[[0, 11, 29]], axis=0) > 0).all()
    assert (raw.radius(probability=0.5) < radii).all()
    np.testing.assert_array_equal(raw.radius("right_wrist", probability=0.9), radii[:, WRIST])


@pytest.mark.parametrize("horizon", [0.04, 0.5, 6.0])
def test_a_region_does_not_depend_on_the_horizon(predictor, observed, raw, horizon):
    radii = predictor.extend(observed, horizon).radius()[:30]
    np.testing.assert_allclose(radii, raw.radius()[: len(radii)], rtol=1e-5)


def test_samples_are_seeded_skeletons_that_fill_the_regions(raw):
    samples = raw.sample(100, seed=3)
    assert samples.shape == (100, 30, 21, 3)
    np.testing.assert_array_equal(samples, raw.sample(100, seed=3))
    assert not np.allclose(samples[0], raw.sample(1, seed=4)[0])
    skeleton = raw.motion.skeleton
    bones = np.linalg.norm(samples[:, :, 1:] - samples[:, :, list(skeleton.parents[1:])], axis=3)
    assert np.abs(bones - np.linalg.norm(skeleton.offsets[1:], axis=1)).max() < 1e-6
    assert 0.75 < share_inside(raw.positions, raw.radius(), samples)[:, -1].mean() < 0.98


def test_a_goal_shrinks_the_regions_and_the_samples_meet_it(raw, aimed):
    assert aimed.radius("right_wrist")[-1] < 0.03 < raw.radius("right_wrist")[-1]
    assert aimed.radius("pelvis")[-1] < 0.8 * raw.radius("pelvis")[-1]
    samples = aimed.sample(40)
    misses = np.linalg.norm(samples[:, -1] - aimed.positions[-1], axis=2)
    assert np.percentile(misses[:, WRIST], 90) < 0.02 < np.median(misses[:, WRIST + 1])


def test_a_weak_goal_leaves_more_doubt_than_a_hard_one(predictor, observed, raw, aimed):
    weak = predictor.extend(observed, costs=[ocp.Reach("right_wrist", aimed.constraints[0].point, weight=20)])
    assert aimed.radius("right_wrist")[-1] < weak.radius("right_wrist")[-1] < raw.radius("right_wrist")[-1]


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda forecast: forecast.radius(probability=90), "probability"),
        (lambda forecast: forecast.radius("right_wirst"), "right_wrist"),
        (lambda forecast: forecast.sample(0), "count"),
        (lambda forecast: forecast.sample(10**6), "1000"),
    ],
)
def test_bad_questions_are_named(raw, ask, message):
    with pytest.raises(ocp.InputError, match=message):
        ask(raw)


def test_the_plain_cost_is_the_square_of_delta(observed, aimed):
    plain = ocp.Predictor(plain_cost=True).extend(observed, constraints=aimed.constraints)
    assert np.linalg.norm(plain.positions[-1, WRIST] - aimed.constraints[0].point) < 0.01
    assert np.linalg.norm(plain.solution.delta) < np.linalg.norm(aimed.solution.delta)
    delta, controls = plain.solution.delta, plain.solution.controls
    np.testing.assert_allclose(delta, controls * np.linalg.norm(delta) / np.linalg.norm(controls))
