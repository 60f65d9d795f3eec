"""The gait table, on feet whose footprints and times are known."""

import math

import numpy as np
import pytest

import ocp
from ocp.analysis.gait.analysis import GaitAnalysis

LIMP = {"lengths": (0.7, 0.5), "times": (0.6, 0.5), "stances": (0.75, 0.65), "width": 0.14}


def check_limp(gait):
    right, left = gait.right, gait.left
    assert gait.kind == "walking"
    assert (gait.speed, gait.cadence, gait.stride_length) == pytest.approx((1.2 / 1.1, 120 / 1.1, 1.2))
    assert (right.step_length, left.step_length, gait.step_width) == pytest.approx((0.7, 0.5, 0.14))
    assert (right.step_time, left.step_time) == pytest.approx((0.6, 0.5))
    assert (right.stance, left.stance, gait.double_support) == pytest.approx((75 / 1.1, 65 / 1.1, 30 / 1.1))
    assert (right.single_support, gait.flight) == pytest.approx((left.swing, 0))
    assert gait.symmetry.step_length == pytest.approx(100 * 0.2 / 0.6)


@pytest.mark.parametrize("belt", [0, 0.6, 1.2 / 1.1])
def test_a_limp_over_ground_and_on_a_treadmill(make_feet, make_steps, belt):
    analysis = GaitAnalysis(make_feet(make_steps(12, **LIMP), 5, belt=belt))
    check_limp(analysis.gait)
    assert analysis.footwork.on_treadmill == (belt > 0)


@pytest.mark.parametrize("heading", [2.0, -math.pi])
def test_the_direction_of_the_walkway_does_not_matter(make_feet, make_steps, heading):
    def turned(x, y):
        place = complex(x, y) * np.exp(1j * heading)
        return place.real, place.imag

    stances = [(*row[:3], *turned(*row[3:])) for row in make_steps(12, **LIMP)]
    check_limp(GaitAnalysis(make_feet(stances, 5, heading=heading)).gait)


def test_the_sd_is_over_each_legs_own_steps(make_feet, make_steps):
    shifts = np.random.default_rng(0).normal(0, 0.03, 12)
    stances = [(*row[:3], row[3] + shift, row[4]) for row, shift in zip(make_steps(12), shifts, strict=True)]
    left = GaitAnalysis(make_feet(stances, 5.3)).gait.left
    lengths = 0.6 + np.diff(shifts)[2::2]
    assert (left.steps, left.cycles) == (5, 4)
    assert (left.step_length, left.sd.step_length) == pytest.approx((lengths.mean(), lengths.std(ddof=1)))


def test_running_has_flight_and_the_runners_norms_at_its_speed(make_feet, make_steps):
    analysis = GaitAnalysis(make_feet(make_steps(12, (1.05, 1.05), (0.35, 0.35), (0.245, 0.245)), 3.2))
    gait, norms = analysis.gait, analysis.norms
    assert gait.kind == "running"
    assert (gait.speed, gait.stance, gait.flight, gait.double_support) == pytest.approx((3, 35, 30, 0))
    # Halfway between the published 162 and 172 steps/min, and 2.31 and 2.55 body weights.
    assert norms.figures["cadence"][0] == pytest.approx(167, abs=0.5)
    assert norms.bands["force_vertical"].mean.max() == pytest.approx(2.43, abs=0.05)
    assert norms.misfits == []


def test_a_scuff_and_a_flicker_are_no_steps(make_feet, make_steps):
    walk = make_feet(make_steps(12, **LIMP), 5)
    walk.in_contact[300:304, 4], walk.contact_forces[300:304, 4, 2] = True, 30
    walk.in_contact[400:404, :6] = False
    check_limp(GaitAnalysis(walk).gait)


def test_a_pause_and_the_closing_steps_are_left_out(make_feet):
    first = [(1, -1, 1.1, 0, 0.05), (0, -1, 0.6, 0, -0.05), (0, 1, 1.6, 0.6, -0.05), (1, 1.5, 2.1, 1.2, 0.05)]
    stop = [(0, 2, 5.1, 1.8, -0.05), (1, 2.5, 4.6, 1.8, 0.05)]
    second = [(1, 5, 5.6, 2.4, 0.05), (0, 5.5, 6.1, 3, -0.05), (1, 6, 9, 3.6, 0.05), (0, 6.5, 9, 3.6, -0.05)]
    gait = GaitAnalysis(make_feet(first + stop + second, 8)).gait
    assert (gait.speed, gait.left.step_length, gait.right.step_length) == pytest.approx((1.2, 0.6, 0.6))
    assert (gait.left.cycles, gait.right.cycles) == (1, 1)


def test_a_step_to_gait_keeps_its_short_steps(make_feet, make_steps):
    gait = GaitAnalysis(make_feet(make_steps(12, lengths=(0.4, 0.02)), 5)).gait
    assert (gait.right.step_length, gait.left.step_length) == pytest.approx((0.4, 0.02))


def test_cycles_in_a_turn_are_left_out(make_feet, make_steps):
    analysis = GaitAnalysis(make_feet(make_steps(16), 7, heading=[(3, 0), (3.5, 0.6)]))
    assert analysis.footwork.notes == ["Cycles in turns are left out: 2."]


def test_a_trial_with_one_strike_of_each_foot_is_pieced_together(make_feet, make_steps):
    analysis = GaitAnalysis(make_feet(make_steps(12, **LIMP), 1.4))
    gait = analysis.gait
    assert (gait.right.stance, gait.left.stance, gait.speed) == pytest.approx((75 / 1.1, 65 / 1.1, 1.2 / 1.1))
    assert len(analysis.footwork.notes) == 2
    force = next(c.mean for c in analysis.curves if (c.name, c.side) == ("force_vertical", "left"))
    assert force[:58] == pytest.approx(1) and force[61:99] == pytest.approx(0)


def test_one_step_gives_what_it_can(make_feet, make_steps):
    analysis = GaitAnalysis(make_feet(make_steps(6), 1.0))
    assert (analysis.gait.speed, analysis.gait.cadence) == pytest.approx((1.2, 120))
    assert math.isnan(analysis.gait.stance) and analysis.curves == []


@pytest.mark.parametrize(
    "stances",
    [
        [(n % 2, n / 2, n / 2 + 0.6, 0, n % 2 / 10) for n in range(8)],
        [(n % 2, n / 2, n / 2 + 0.6, 0, n // 2 * 0.4 + n % 2 / 10) for n in range(8)],
        [(n % 2, n // 2 + n % 2 / 50, n // 2 + 0.6, n // 2, n % 2 / 10) for n in range(8)],
        [(1, -1, -0.5, 0, 0.1), *((0, n / 2, n / 2 + 0.3, n / 2, 0) for n in range(8))],
    ],
    ids=["marching on the spot", "side steps", "jumps", "hops"],
)
def test_other_footwork_is_no_gait(make_feet, stances):
    assert GaitAnalysis(make_feet(stances, 3.8)).gait is None


def test_a_treadmill_trial_has_the_published_belt_speed_and_strikes(data_dir):
    trial = data_dir / "reference/walk_opensim_subject01/subject01_walk1"
    gait = ocp.track(f"{trial}.trc.xz", forces=f"{trial}_grf.mot.xz", mass=72.6, progress=False).gait
    assert gait.speed == pytest.approx(1.14, abs=0.04)
    assert (gait.right.stride_time, gait.left.stride_time) == pytest.approx((1.235, 1.213), abs=0.01)
