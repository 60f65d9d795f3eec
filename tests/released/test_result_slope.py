"""A result's slope can be replaced, as in the first release."""

from dataclasses import replace

import pytest

import ocp


def test_slope_is_a_spelling_of_a_plane_terrain(result):
    tilted = replace(result, slope=0.1)
    assert (tilted.slope, tilted.terrain) == (pytest.approx(0.1), ocp.Plane(0.1))
    assert replace(tilted, q=result.q).slope == tilted.slope
    assert replace(tilted, slope=0.0).terrain == result.terrain
