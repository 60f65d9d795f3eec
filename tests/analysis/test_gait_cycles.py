import numpy as np
import pytest

from ocp.analysis.gait_cycles import GaitCycle, foot_strikes, gait_cycles, strike_to_strike
from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError
from ocp.trajectory.trajectory import Trajectory

BODY = Body()
# One letter a sample: heel, flat foot, toes, swing.
TOUCHING = {"h": [1, 1, 0, 0, 0, 0], "f": [1] * 6, "t": [0, 0, 1, 1, 1, 1], ".": [0] * 6}


def stepping(right, left):
    contact = np.array([TOUCHING[r] + TOUCHING[s] for r, s in zip(right, left, strict=True)], dtype=bool)
    zeros, forces = np.zeros((len(right), 43)), np.zeros((len(right), 12, 3))
    return Trajectory(BODY, np.arange(len(right)) / 10, *[zeros] * 4, FOOT_POINTS, forces, contact)


def spans(trajectory):
    return [(c.side, c.samples[0], c.samples[-1]) for c in gait_cycles(trajectory, periodic=False)]


def test_standing_and_rocking_are_no_strikes():
    trajectory = stepping("fftff..hft..tf", "f" * 14)
    assert foot_strikes(trajectory, "right") == [7, 12]
    assert foot_strikes(trajectory, "left") == []


def test_a_toe_walker_has_cycles():
    assert spans(stepping("f..ttt..ttt..ttt..t", "f" * 19)) == [("right", 3, 8), ("right", 8, 13)]


def test_unknown_side_is_named():
    with pytest.raises(InputError, match="Did you mean 'right'"):
        foot_strikes(stepping("ff", "ff"), "rigth")
    with pytest.raises(InputError, match="Did you mean 'right'"):
        stepping("ff", "ff").ground_force("Right")


def test_periodic_left_cycle_wraps_round():
    right, left = gait_cycles(stepping("hffft...h", "t...hffft"), periodic=True)
    assert (right.side, right.samples.tolist()) == ("right", list(range(9)))
    assert (left.side, left.samples.tolist()) == ("left", [4, 5, 6, 7, 8, 1, 2, 3, 4])


def test_cycle_that_ends_in_the_closing_step_is_left_out():
    walk = stepping("f..hfft..hfft..ff", "ffft..hfft..hffff")
    assert spans(walk) == [("right", 3, 9), ("left", 6, 12)]
    assert [(c.side, c.samples[-1]) for c in strike_to_strike(walk)] == [
        ("right", 9),
        ("right", 15),
        ("left", 12),
    ]


def test_closing_cycle_is_kept_when_it_is_the_only_one():
    assert spans(stepping("f..hfft..ff", "ffft..hffff")) == [("right", 3, 9)]


def test_one_step_has_no_cycle():
    assert spans(stepping("f..hffff", "ffft..ff")) == []


def test_normalise_stretches_any_signal_over_the_cycle():
    signal = np.arange(20.0)[:, None] * [1, -2]
    curve = GaitCycle("right", np.arange(4, 10)).normalise(signal, points=11)
    np.testing.assert_allclose(curve, np.linspace(4, 9, 11)[:, None] * [1, -2])
