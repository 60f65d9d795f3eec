"""What the shipped model must do, whatever its weights, and the two inverse questions."""

import casadi as ca
import numpy as np
import pytest

import ocp
from ocp.push import inverse
from ocp.push.physics import measures
from ocp.push.physics.impulse import push_table
from ocp.push.physics.model import PushModel
from ocp.push.physics.parameters import BOUNDS
from ocp.push.physics.simulation import check_apart, simulate
from ocp.push.physics.stepping import pairs_within
from ocp.push.physics.symbolic import CasadiEngine
from ocp.resources import data_file

MODEL = PushModel.load()


def row(count, spacing=0.4):
    return [ocp.Person((spacing * index, 0)).stance for index in range(count)]


def run(stances, *pushes, seconds=None):
    return simulate(MODEL, stances, push_table(pushes, stances), seconds)


def test_with_no_push_nobody_moves_however_close_they_stand():
    hips = run(row(5, 0.22), seconds=5).pendulums.hips
    assert np.abs(hips - hips[0]).max() < 1e-9


@pytest.mark.parametrize(("count", "spacing"), [(1, 0), (5, 0.4), (5, 0.7)])
def test_a_harder_push_moves_people_further(count, spacing):
    impulses = 10, 20, 40, 60, 80, 120, 160, 220, 300, 400
    moved = np.array(
        [measures.travel(run(row(count, spacing), ocp.Push(j)).pendulums.hips)[-1] for j in impulses]
    )
    assert (np.diff(moved.sum(axis=1)) > 0).all()
    assert (np.diff(moved, axis=0) > -0.01).all()


@pytest.mark.parametrize("duration", [0.1, 0.35])
@pytest.mark.parametrize(("gain", "recorded"), [(0.17, 0.16), (0.27, 0.25)])
def test_a_weak_push_moves_someone_about_as_far_as_it_did_people(gain, recorded, duration):
    """The means of the training trials, in m/s and m. Single trials lie up to 0.2 m from them."""
    hips = run(row(1), ocp.Push(73 * gain, duration=duration)).pendulums.hips
    assert measures.travel(hips)[-1, 0] == pytest.approx(recorded, abs=0.07)


@pytest.mark.parametrize("protocol", ["impulse", "released"])
def test_no_identified_parameter_is_near_a_bound(protocol):
    found = PushModel.load(data_file(f"networks/push/{protocol}.onnx")).parameters
    for name, (lower, upper) in BOUNDS.items():
        assert 1.5 * lower < getattr(found, name) < 0.85 * upper, name


@pytest.mark.parametrize("seed", range(8))
def test_a_jostled_crowd_ends_upright_and_at_rest_and_nobody_passes_through(seed):
    rng = np.random.default_rng(seed)
    places = np.array([(x, y) for x in range(4) for y in range(3)]) * (0.42, 0.5) + rng.uniform(
        -0.04, 0.04, (12, 2)
    )
    stances = [
        ocp.Person(tuple(place), heading=rng.normal(0, 0.3), mass=rng.uniform(50, 120)).stance
        for place in places
    ]
    pushes = [
        ocp.Push(
            rng.uniform(30, 300), person=rng.integers(12), direction=rng.normal(0, 1.5), start=rng.random()
        )
        for _ in range(3)
    ]
    result = run(stances, *pushes)
    assert result.time[-1] < 12
    assert measures.speeds(result.pendulums.hips)[-1].max() < 0.01
    assert np.abs(result.q[-1, :, 2:] - result.q[0, :, 2:]).max() < np.radians(1.5)
    assert measures.trunk_gaps(MODEL, stances, result.pendulums.hips).min() > -0.08


def test_the_hardest_recorded_push_leaves_a_tight_row_in_order():
    hips = run(row(5, 0.25), ocp.Push(400)).pendulums.hips
    assert np.diff(hips[..., 0], axis=1).min() > 0.12


def test_turning_shifting_mirroring_or_delaying_a_scene_does_the_same_to_the_result():
    def hips(angle=0.0, shift=(0, 0), side=1, start=0.0):
        turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]]) * (1, side)
        people = [((0, 0), 0.1), ((0.4, 0.1), -0.2), ((0.7, -0.3), 0.5)]
        stances = [
            ocp.Person(tuple(turn @ at + shift), heading=side * way + angle).stance for at, way in people
        ]
        push = ocp.Push(150, direction=angle + side * 0.1, start=start)
        return (run(stances, push, seconds=2 + start).pendulums.hips[-121:, :, :2] - shift) @ turn

    for changed in hips(angle=2.1, shift=(30, -7)), hips(side=-1), hips(start=1.0):
        np.testing.assert_allclose(changed, hips(), atol=1e-5)


def test_a_push_travels_down_a_row_at_about_the_recorded_speed():
    """The recorded rows give 2 to 2.6 m/s, at a median of 140 N·s and 0.45 m."""
    speed = measures.propagation_speed(run(row(5, 0.45), ocp.Push(140)).pendulums.hips, 0)
    assert 1.8 < speed < 2.8


def test_scenes_unlike_the_recordings_carry_a_warning():
    assert not MODEL.warnings(row(2), [ocp.Push(80)])
    heavy = [ocp.Person(mass=160).stance]
    found = MODEL.warnings(heavy, [ocp.Push(700, direction=1.5)])
    assert all(
        cause in text for cause, text in zip(("not from behind", "700 N·s", "160 kg"), found, strict=True)
    )


def test_overlapping_and_unknown_people_are_named():
    with pytest.raises(ocp.InputError, match="person_0 and person_1 overlap"):
        check_apart(MODEL, [ocp.Person((0, 0)).stance, ocp.Person((0, 0.3)).stance])
    with pytest.raises(ocp.InputError, match="Unknown person 2"):
        run(row(2), ocp.Push(50, person=2))


def test_the_symbolic_simulation_matches_the_numeric_one_and_finite_differences():
    stances, factor = row(3), ca.MX.sym("factor")
    state, memory, people = MODEL.start(stances)
    table = np.concatenate([push_table([ocp.Push(100)], stances), np.zeros((39, 3, 6))])
    engine = CasadiEngine(MODEL, pairs_within(people[:, :2], 2.0))
    last = engine.seen(state, memory, ca.DM(people), [factor * ca.DM(push) for push in table])[-1][2, 0]
    with engine.guard.watching():
        value, slope = ca.Function("last", [factor], [last, ca.gradient(last, factor)])(1.0)
    less, same, more = (
        run(stances, ocp.Push(j), seconds=1.0).pendulums.hips[-1, 2, 0] for j in (99.5, 100, 100.5)
    )
    assert float(value) == pytest.approx(same, abs=1e-6)
    assert float(slope) == pytest.approx((more - less) / 0.01, rel=5e-3)


@pytest.mark.parametrize("count", [1, 3])
def test_the_push_behind_a_simulated_motion_is_found(count):
    stances, true = row(count), ocp.Push(95, direction=0.15, start=0.3, duration=0.25)
    found = inverse.best_fitting(MODEL, stances, run(stances, true, seconds=1.6).pendulums.hips).push
    assert found.impulse == pytest.approx(95, rel=0.03)
    assert (found.direction, found.start, found.duration) == pytest.approx((0.15, 0.3, 0.25), abs=0.03)


def test_the_largest_push_is_just_within_the_limit():
    answer = inverse.largest(MODEL, row(4), ocp.Push(1), 3, 0.1)

    def moved(impulse):
        return measures.travel(run(row(4), ocp.Push(impulse)).pendulums.hips)[:, 3].max()

    assert moved(answer.push.impulse) < 0.1 < moved(1.02 * answer.push.impulse)
    with pytest.raises(ocp.NoSolutionError):
        inverse.largest(MODEL, [row(1)[0], ocp.Person((0, 5)).stance], ocp.Push(1), 1, 0.1)


def test_an_unfinished_search_claims_nothing_about_its_constraint(monkeypatch):
    monkeypatch.setitem(inverse._OPTIONS, "max_iter", 0)
    with pytest.raises(ocp.NoSolutionError, match=r"after 0 iterations\)\.$"):
        inverse.largest(PushModel.load(), [ocp.Person().stance], ocp.Push(0), 0, 0.05)
