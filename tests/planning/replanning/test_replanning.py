"""The closed loop is judged against the person's real motion, with the obstacles' own distance functions."""

from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.motion.cutting import cut
from ocp.prediction.model import volume
from ocp.prediction.model.kinematics import points_of
from ocp.prediction.model.state import relative_size
from ocp.resources import data_file

CROSSING = ocp.MobileBase((2.6, -1.6), (2.6, 1.6), max_speed=1.2)


@pytest.fixture(scope="module")
def walk(march):
    return ocp.retarget(march(30, 8))


def drive(planner, walk):
    """The robot's q and v in each frame from the thirtieth until it arrives, and the replans."""
    states, replans = [], []
    for end in range(30, len(walk.time), 9):
        planner.observe(cut(walk, end - 9 if replans else 0, end))
        replans.append(planner.replan())
        states += [replans[-1].state((end - 1 + step) / 30) for step in range(9)]
        if planner.arrived(*states[-1]):
            return *np.swapaxes(states, 0, 1), replans
    raise AssertionError(f"It never arrived: {replans[-1].failure}")


def least_distance(robot, q, walk):
    ends = [robot.capsule_ends(pose).full().T.reshape(-1, 2, 3) for pose in q]
    return min(
        (ocp.Capsule(*pair, radius).distance(centres) - relative_size(walk.skeleton) * volume.RADII).min()
        for centres, own in zip(volume.centres(points_of(walk))[29:], ends, strict=False)
        for pair, radius in zip(own, robot.radii, strict=True)
    )


@pytest.mark.parametrize("constant_velocity", [False, True])
def test_a_base_lets_a_walker_pass_within_its_limits(walk, constant_velocity):
    far = replace(walk, root_positions=walk.root_positions + np.array([0, 50, 0]))
    planner = ocp.Planner(CROSSING, constant_velocity=constant_velocity)
    assert least_distance(CROSSING, drive(planner, far)[0], walk) < 0
    planner.reset()
    q, v, _ = drive(planner, walk)
    assert least_distance(CROSSING, q, walk) > 0.1
    assert q[0] == pytest.approx(CROSSING.start) and q[-1] == pytest.approx((2.6, 1.6), abs=0.04)
    assert np.gradient(q, 1 / 30, axis=0)[1:-1] == pytest.approx(v[1:-1], abs=0.05)
    assert np.linalg.norm(v, axis=1).max() <= 1.2 + 1e-3
    assert 30 * np.linalg.norm(np.diff(v, axis=0), axis=1).max() <= 1.2 / 0.5 + 0.02


def test_an_arm_reaches_its_goal_within_its_limits(walk):
    scene = ocp.load_scene(data_file("examples/scenes/arm.toml"))
    walk, arm = replace(walk, root_positions=walk.root_positions - (2.2, 0, 0)), scene.robot
    q, v, _ = drive(ocp.Planner(replace(scene, horizon=2)), walk)
    assert least_distance(arm, q, walk) > 0
    assert (arm.lower <= q).all() and (q <= arm.upper).all() and (abs(v) <= arm.max_speeds + 1e-3).all()


@pytest.mark.parametrize("kind", ["costs", "constraints"])
def test_the_robot_goes_round_an_obstacle(walk, kind):
    post, robot = ocp.Capsule((0.05, 5, 0), (0.05, 5, 1), 0.1), ocp.MobileBase((0, 4), (0, 6))
    q, _, _ = drive(ocp.Planner(ocp.Scene(robot=robot, **{kind: (ocp.Avoid(post),)})), walk)
    assert np.linalg.norm(q - (0.05, 5), axis=1).min() > 0.35


def test_regions_keep_the_robot_further_off(walk):
    replans = []
    for probability in (None, 0.9):
        coordination = ocp.Coordination(probability=probability, interaction_weight=0)
        planner = ocp.Planner(ocp.Scene(robot=CROSSING, coordination=coordination))
        planner.observe(cut(walk, 0, 31))
        replans.append(planner.replan())
    plain, wary = replans
    assert plain.region_distances is None and wary.region_distances.min() > 0.19
    assert wary.distances.min() > plain.distances.min() + 0.1


def test_a_replan_starts_from_the_given_state_and_is_quicker_warm(walk):
    planner = ocp.Planner(CROSSING)
    planner.observe(cut(walk, 0, 40))
    cold, warm = (planner.replan((2.5, -1.2), (0.3, 0.8)) for _ in range(2))
    assert warm.solved and warm.iterations < cold.iterations
    assert warm.robot.time[0] == pytest.approx(39 / 30)
    assert [*warm.robot.q[0], *warm.robot.v[0]] == pytest.approx([2.5, -1.2, 0.3, 0.8])
    assert warm.robot.v[-1] == pytest.approx(0) and warm.distances.min() >= 0.2


@pytest.mark.parametrize(
    ("frames", "q", "message"),
    [(10, (3, 3), "not been seen"), (31, (1.3, 0), "touching"), (31, (1.95, 0), "No motion was found")],
)
def test_a_failure_says_why_and_brakes(walk, frames, q, message):
    planner = ocp.Planner(CROSSING, stop_time=1.0)
    planner.observe(cut(walk, 0, frames))
    replan = planner.replan(q, (-0.6, 0))
    assert not replan.solved and message in replan.failure and replan.robot is replan.stop
    end, rest = replan.state(100)
    assert end == pytest.approx((q[0] - 0.6**2 / (2 * 1.2), q[1])) and rest == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: ocp.Planner(ocp.Scene()), "no .robot"),
        (lambda: ocp.Planner(3), "must be a Scene"),
        (lambda: ocp.Planner(CROSSING, stop_time=2), "twice the stop_time"),
        (lambda: ocp.Planner(CROSSING).replan((1, 2, 3)), "q must have one finite number for each of x, y"),
        (lambda: ocp.Planner(CROSSING).replan((1, 2), (np.nan, 0)), "v must have one finite"),
        (lambda: ocp.Planner(CROSSING).replan((1, 2), (500, 0)), "ten times"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ocp.InputError, match=message):
        call()
