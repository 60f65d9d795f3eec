"""Our few lines of interpolation, smoothing and rotations give what SciPy's do."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate, ndimage
from scipy.spatial.transform import Rotation

from ocp import series
from ocp.motion.euler import principal_angles
from ocp.motion.rotations import to_quaternions


@pytest.mark.parametrize("count", [2, 3, 12])
def test_interpolation(count):
    rng = np.random.default_rng(count)
    times, values = np.cumsum(rng.uniform(0.1, 1, count)), rng.integers(-3, 4, (count, 40)) * 0.7
    at, rates = np.linspace(times[0], times[-1], 50), rng.normal(size=values.shape)
    for ours, theirs in (
        (series.linear(times, values, at), interpolate.make_interp_spline(times, values, k=1)),
        (series.hermite(times, values, rates, at), interpolate.CubicHermiteSpline(times, values, rates)),
        (series.gentle(times, values, at), interpolate.PchipInterpolator(times, values)),
    ):
        assert_allclose(ours, theirs(at), atol=1e-12)


@pytest.mark.parametrize("width", [1, 4, 7, 40])
def test_smoothing(width):
    values = np.random.default_rng(width).normal(size=(30, 2))
    how = {"axis": 0, "mode": "nearest"}
    assert_allclose(series.blurred(values, width / 3), ndimage.gaussian_filter1d(values, width / 3, **how))
    assert_allclose(series.least_nearby(values, width), ndimage.minimum_filter1d(values, width, **how))


@pytest.mark.parametrize("order", ["XYZ", "XZY", "YXZ", "YZX", "ZXY", "ZYX"])
def test_angles_and_quaternions_of_rotations(order):
    turns = Rotation.random(200, 0)
    assert_allclose(principal_angles(turns.as_matrix(), order), turns.as_euler(order), atol=1e-10)
    assert_allclose(abs((to_quaternions(turns.as_matrix()) * turns.as_quat()).sum(axis=1)), 1)
    locked = Rotation.from_euler(order, [[0.3, np.pi / 2, 0.5], [0.3, 1e-6 - np.pi / 2, 0.5]]).as_matrix()
    assert_allclose(
        Rotation.from_euler(order, principal_angles(locked, order)).as_matrix(), locked, atol=1e-9
    )
