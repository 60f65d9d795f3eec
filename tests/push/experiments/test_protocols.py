from dataclasses import replace

import numpy as np
import pytest

from ocp.push.experiments.protocols import fit_follow_through, pushes_of
from tests.push.made_up_trials import made_up


def pushed(frames, force, speed=0.0):
    """One person of 70 kg, whose released force is this many N/kg."""
    return replace(made_up(1, 30, speed), released=np.tile([70.0 * force, 0, 0, 0], (frames, 1)))


def gain(trial, follow_through):
    return pushes_of(trial, follow_through)[:, 0, [0, 2]].sum() / 60 / 70


def test_a_shove_gives_more_than_a_knock_of_the_same_force_however_long_either_lasts():
    knocks = [pushed(frames, force, 0.1 * force) for frames, force in ((2, 1), (3, 4), (4, 2))]
    shoves = [pushed(frames, force, 0.8 + 0.1 * force) for frames, force in ((11, 1), (12, 3), (14, 2))]
    follow_through = fit_follow_through(knocks + shoves)
    assert gain(pushed(3, 3), follow_through) == pytest.approx(0.3, abs=0.01)
    assert gain(pushed(13, 4), follow_through) == pytest.approx(1.2, abs=0.01)


def test_the_five_factors_of_format_version_1_keep_their_meaning():
    # 0.3 m/s released over 0.1 s, with a last value of 3 N/kg
    rest = 0.3 + 2 * 0.03 + 3 * 0.3 + 4 * 0.01 + 5
    assert gain(pushed(6, 3), {"alone": [1, 2, 3, 4, 5]}) == pytest.approx(0.3 + rest)
