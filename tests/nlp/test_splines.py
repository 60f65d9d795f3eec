from math import cos, sin

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import interpolate

from ocp.errors import InputError
from ocp.nlp.splines import BSpline, TrigonometricSpline

EVEN = np.linspace(0, 1, 8)
UNEVEN = np.array([0.2, 0.23, 0.4, 0.45, 0.7, 0.71, 0.9, 1.1])
WIDE = np.array([0, 2, 3, np.pi + 3, 9, 20.0])
BOTH = pytest.mark.parametrize("kind", [TrigonometricSpline, BSpline])


def published(knots, i, g, t, derivative=0):
    """Function i of degree g by equations 5 to 8 of Zhakatayev et al. (2023), term by term."""
    k = knots

    def n(shift, drop):
        return published(k, i + shift, g - drop, t)

    def over(numerator, *spans):
        denominator = np.prod([sin(k[end] - k[start]) for start, end in spans])
        return numerator / denominator if denominator else 0.0

    if g == 0:
        return float(derivative == 0 and k[i] <= t < k[i + 1])
    left, right, since, until = (i, i + g), (i + 1, i + g + 1), t - k[i], k[i + g + 1] - t
    if derivative == 1:
        return g * (over(cos(since), left) * n(0, 1) - over(cos(until), right) * n(1, 1))
    value = over(sin(since), left) * n(0, 1) + over(sin(until), right) * n(1, 1)
    if derivative == 0:
        return value
    if g == 1:
        return -value
    return -g * value + g * (g - 1) * (
        over(cos(since) ** 2, left, (i, i + g - 1)) * n(0, 2)
        - over(cos(since) * cos(k[i + g] - t), left, (i + 1, i + g)) * n(1, 2)
        - over(cos(t - k[i + 1]) * cos(until), (i + 1, i + g), right) * n(1, 2)
        + over(cos(until) ** 2, right, (i + 2, i + g + 1)) * n(2, 2)
    )


def published_matrix(knots, degree, times, derivative):
    functions = range(len(knots) - degree - 1)
    return np.array([[published(knots, i, degree, t, derivative) for i in functions] for t in times])


def between(knots):
    return knots[:-1] + np.random.default_rng(0).uniform(0.1, 0.9, len(knots) - 1) * np.diff(knots)


@pytest.mark.parametrize("knots", [EVEN, UNEVEN], ids=["even", "uneven"])
@pytest.mark.parametrize("degree", range(6))
def test_trigonometric_basis_is_the_published_one(degree, knots):
    basis, times = TrigonometricSpline(knots, degree), [*between(knots), knots[0], knots[3]]
    repeated_ends = [knots[0]] * degree + list(knots) + [knots[-1]] * degree
    for derivative in range(3):
        expected = published_matrix(repeated_ends, degree, times, derivative)
        assert_allclose(basis.matrix(times, derivative).toarray(), expected, rtol=1e-9, atol=1e-9)


@pytest.mark.parametrize("degree", [2, 3])
def test_periodic_basis_is_the_published_one_wrapped_round(degree):
    period, count, times = np.ptp(UNEVEN), len(UNEVEN) - 1, between(UNEVEN)
    knots = [*(UNEVEN[-1 - degree : -1] - period), *UNEVEN, *(UNEVEN[1 : degree + 1] + period)]
    expected = published_matrix(knots, degree, times, 0)
    expected[:, :degree] += expected[:, count:]
    basis = TrigonometricSpline(UNEVEN, degree, periodic=True)
    assert_allclose(basis.matrix(times).toarray(), expected[:, :count], atol=1e-12)


@BOTH
@pytest.mark.parametrize("periodic", [False, True])
@pytest.mark.parametrize("degree", range(6))
def test_derivatives_match_finite_differences(kind, degree, periodic):
    for knots in (UNEVEN, WIDE):
        basis, times, step = kind(knots, degree, periodic), between(knots), 1e-7
        for order in (0, 1):
            slope = (basis.matrix(times + step, order) - basis.matrix(times - step, order)) / (2 * step)
            assert_allclose(basis.matrix(times, order + 1).toarray(), slope.toarray(), rtol=1e-5, atol=1e-5)


@BOTH
@pytest.mark.parametrize(
    "knots", [UNEVEN, WIDE, [0, 0.4, 1]], ids=["uneven", "wide", "fewer than the degree"]
)
@pytest.mark.parametrize("degree", [1, 2, 3, 5])
def test_periodic_curves_join_smoothly(kind, degree, knots):
    basis = kind(knots, degree, periodic=True)
    for order in range(min(degree, 3)):
        first, last = basis.matrix([knots[0], knots[-1]], order).toarray()
        assert_allclose(first, last, atol=1e-8)
        assert order or first.any()


@pytest.mark.parametrize("degree", [1, 3, 5])
def test_wide_knots_scale_time(degree):
    basis, times = TrigonometricSpline(WIDE, degree), between(WIDE)
    rate, knots = basis.frequency, np.pad(WIDE, degree, mode="edge")
    for order in range(3):
        expected = rate**order * published_matrix(rate * knots, degree, rate * times, order)
        assert_allclose(basis.matrix(times, order).toarray(), expected, atol=1e-10)
    values = basis.matrix(np.linspace(0, 20, 400)).toarray()
    assert values.min() >= 0
    assert values.max() < 4


@pytest.mark.parametrize("degree", range(6))
def test_only_even_degrees_hold_a_constant(degree):
    basis, times = TrigonometricSpline([0, 0.7, 1.4], degree), np.linspace(0, 1.4, 100)
    error = np.abs(basis.matrix(times) @ basis.fit(times, np.ones(100)) - 1).max()
    assert error > 1e-5 if degree % 2 else error < 1e-9


@pytest.mark.parametrize("degree", range(6))
def test_b_splines_match_scipy(degree):
    basis, times = BSpline(UNEVEN, degree), [*between(UNEVEN), *UNEVEN]
    points = np.random.default_rng(1).normal(size=basis.size)
    curve = interpolate.BSpline(np.pad(UNEVEN, degree, mode="edge"), points, degree)
    for order in range(3):
        expected = curve(times, order) if order <= degree else 0
        assert_allclose(basis.matrix(times, order) @ points, expected, atol=1e-8)


@BOTH
@pytest.mark.parametrize("periodic", [False, True])
def test_fit_is_least_squares(kind, periodic):
    basis, times = kind(EVEN, 3, periodic), np.linspace(0, 1, 60)
    values = np.random.default_rng(2).normal(size=(60, 2))
    expected = np.linalg.lstsq(basis.matrix(times).toarray(), values)[0]
    assert_allclose(basis.fit(times, values), expected, atol=1e-8)


@BOTH
def test_fit_takes_fewer_samples_than_control_points(kind):
    basis = kind(EVEN)
    assert_allclose(basis.matrix([0, 0.5]) @ basis.fit([0, 0.5], [2, 3]), [2, 3])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: TrigonometricSpline([0, 0.5, 0.5, 1]), "strictly increasing"),
        (lambda: TrigonometricSpline([0]), "two or more"),
        (lambda: TrigonometricSpline([0, np.inf]), "finite"),
        (lambda: BSpline(EVEN, -1), "degree"),
        (lambda: BSpline(EVEN, 2.5), "degree"),
        (lambda: BSpline(EVEN).matrix([1.01]), "outside"),
        (lambda: BSpline(EVEN).matrix([np.nan]), "outside"),
        (lambda: BSpline(EVEN).matrix([0.5], 3), "derivative"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(InputError, match=message):
        make()
