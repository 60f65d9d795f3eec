"""The fitted regions against errors whose distribution is known."""

import numpy as np
import pytest
from scipy.stats import chi

from ocp.prediction.model.spread import Spread


def walkers(count, seed, frames=20):
    """People gliding at random speeds, with normal errors that grow with speed and time."""
    rng = np.random.default_rng(seed)
    speeds, time = rng.uniform(0.2, 2, (count, 1, 1, 1)), np.arange(-11, frames + 1)[:, None, None] / 30
    path = np.random.default_rng(0).normal(size=(21, 3)) + speeds * time * (1, 0, 0)
    sigma = 0.2 * (speeds + 0.1) * time[12:]
    return path[:, :12], path[:, 12:], path[:, 12:] + sigma * rng.normal(size=path[:, 12:].shape), sigma


@pytest.fixture(scope="module")
def spread():
    past, forecast, truth, _ = walkers(400, 1)
    return Spread.from_json(Spread.fit(past, forecast, truth, np.ones((400, 20), bool)).to_json())


@pytest.mark.parametrize("probability", [0.5, 0.9, 0.99])
def test_radii_are_the_known_quantiles_also_between_and_after_the_fitted_frames(spread, probability):
    past, forecast, _, sigma = walkers(5, 2, frames=45)
    for person in range(5):
        radii = spread.radii(past[person], forecast[person], np.array([probability]))[0]
        np.testing.assert_allclose(
            radii.mean(axis=1), chi.ppf(probability, 3) * sigma[person].ravel(), rtol=0.15
        )


def test_frames_that_few_recordings_reach_get_no_regression():
    past, forecast, truth, _ = walkers(200, 1)
    known = np.ones((200, 20), bool)
    known[10:, 8:] = False
    assert Spread.fit(past, forecast, truth, known).frames.tolist() == [1, 3, 6]
