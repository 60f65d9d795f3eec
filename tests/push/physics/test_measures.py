import numpy as np
import pytest

from ocp import Person
from ocp.push.physics import measures
from ocp.push.physics.model import PushModel


def wave(speed, accelerations):
    """People 0.5 m apart along y, each of whom starts to accelerate as a wave reaches them."""
    places, time = 0.5 * np.arange(len(accelerations)), np.arange(180)[:, None] / 60
    hips = np.ones((len(time), len(places), 3))
    hips[..., 1] = places + np.array(accelerations) / 2 * np.maximum(time - places / speed, 0) ** 2
    return hips


def test_onsets_fall_between_frames_and_give_the_speed_of_the_wave():
    hips = wave(2.3, [2, 2, 2, 0.01])
    assert measures.onsets(hips) == pytest.approx(
        [0.15, 0.15 + 0.5 / 2.3, 0.15 + 1 / 2.3, np.nan], nan_ok=True
    )
    assert measures.propagation_speed(hips, np.pi / 2) == pytest.approx(2.3)


def test_two_movers_or_people_abreast_make_no_wave():
    assert measures.propagation_speed(wave(2.3, [2, 2, 0]), np.pi / 2) is None
    assert measures.propagation_speed(wave(2.3, [2, 2, 2]), 0) is None


def test_the_gap_is_between_trunks_that_are_wider_than_deep():
    stances = [Person(place).stance for place in ((0, 0), (0.35, 0), (0, 0.4))]
    hips = np.array([[stance.hip for stance in stances]] * 2)
    hips[1, 1, 0] = 0.18
    assert measures.trunk_gaps(PushModel.load(), stances, hips) == pytest.approx([0.04, -0.02], abs=1e-4)
