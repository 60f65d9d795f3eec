from dataclasses import replace

import numpy as np
import pytest

import ocp
from ocp.api.strides import repeat_stride
from ocp.errors import InputError, NoSolutionError
from ocp.planning.coordination import Coordination
from ocp.planning.mobile_base import MobileBase
from ocp.planning.planner import plan_together
from ocp.planning.scene_file import load_scene
from ocp.prediction.model import volume
from ocp.prediction.model.kinematics import points_of
from ocp.prediction.model.state import relative_size
from ocp.prediction.terms import Avoid, Reach
from ocp.resources import data_file
from ocp.world.obstacles import Capsule, Sphere

SCENES = data_file("examples/scenes")
AHEAD = Reach("pelvis", (0, 0, 0), ignore_height=True)
POST = Capsule((0.05, 5, 0), (0.05, 5, 1), 0.1)


@pytest.fixture(scope="module")
def walk():
    """It ends at (-2.4, 0), like the person of the example scenes."""
    gait = ocp.synthesize(ocp.tasks.gait(ocp.Body(), speed=1.2), progress=False)
    return repeat_stride(gait, 2.0, start=(-4.8, 0.0))


def planned(walk, name, **changes):
    scene = load_scene(SCENES / f"{name}.toml")
    coordination = replace(scene.coordination, **changes)
    return plan_together(walk, scene.robot, constraints=scene.constraints, coordination=coordination)


def least_distance(encounter):
    motion, robot = encounter.person.motion, encounter.robot
    return min(
        (Capsule(*pair, radius).distance(centres) - relative_size(motion.skeleton) * volume.RADII).min()
        for centres, ends in zip(volume.centres(points_of(motion)), robot.capsule_ends, strict=True)
        for pair, radius in zip(ends, robot.robot.radii, strict=True)
    )


def test_crossing_collides_apart_and_the_priority_decides_who_gives_way(walk):
    polite, pushy = (planned(walk, "crossing", robot_priority=priority) for priority in (0.02, 50))
    for plan in (polite, pushy):
        assert plan.apart.least_distance < -0.1
        assert plan.together.least_distance == pytest.approx(least_distance(plan.together))
        assert plan.together.least_distance >= 0.2
        robot = plan.together.robot
        assert plan.together.person.positions[-1, 0, :2] == pytest.approx((2.4, 0), abs=4e-3)
        assert robot.q[0] == pytest.approx((0.8, -1.3), abs=5e-3)
        assert robot.q[-1] == pytest.approx((-0.8, 1.3), abs=2e-3)
        assert np.allclose(np.gradient(robot.q, robot.time, axis=0)[1:-1], robot.v[1:-1], atol=0.02)
    assert polite.robot_moved > 2 * polite.person_moved
    assert pushy.person_moved > 2 * pushy.robot_moved
    assert np.allclose(polite.apart.robot.q, pushy.apart.robot.q)


def test_the_hard_distance_holds_without_the_interaction_cost(walk):
    plan = planned(walk, "crossing", interaction_weight=0, min_distance=0.3)
    assert 0.3 <= plan.together.least_distance < 0.45


def test_a_probability_keeps_the_distance_from_the_regions(walk):
    plan = planned(walk, "crossing", interaction_weight=0, probability=0.5)
    nearest = plan.together.distances.argmin()
    assert plan.together.region_distances.min() >= 0.2
    assert least_distance(plan.together) > 0.2 + plan.apart.person.radius(probability=0.5)[nearest].min()


def test_the_arm_passes_within_its_limits(walk):
    plan = planned(walk, "arm", robot_priority=0.1)
    motion, arm = plan.together.robot, plan.together.robot.robot
    assert plan.apart.least_distance < 0
    assert least_distance(plan.together) >= 0.15
    assert (arm.lower <= motion.q).all() and (motion.q <= arm.upper).all()
    assert (abs(motion.v) <= arm.max_speeds).all()
    assert motion.link_positions[-1, -1] == pytest.approx(arm.goal, abs=2e-3)


def test_the_speed_limit_binds_and_a_distant_person_is_left_alone(walk):
    # The smoothest way peaks at 1.5 m/s.
    plan = plan_together(walk, MobileBase((0, 4), (0, 6), max_speed=1.25), horizon=2, constraints=[AHEAD])
    assert 1.2 < np.linalg.norm(plan.together.robot.v, axis=1).max() <= 1.25
    assert np.allclose(plan.together.robot.v[-1], 0)
    assert plan.person_moved < 0.02


@pytest.mark.parametrize("kind", ["costs", "constraints"])
def test_the_robot_goes_round_an_obstacle(walk, kind):
    plan = plan_together(walk, MobileBase((0, 4), (0, 6), max_speed=3), horizon=2, **{kind: [Avoid(POST)]})
    for encounter in (plan.apart, plan.together):
        assert POST.distance(encounter.robot.link_positions).min() > 0.25


def test_a_weighted_goal_is_approached_as_far_as_the_speed_allows(walk):
    robot = MobileBase((0, 4), (0, 9), max_speed=1, goal_weight=100)
    assert 4.7 < plan_together(walk, robot, horizon=1).together.robot.q[-1, 1] < 5


@pytest.mark.parametrize(
    ("robot", "terms", "error", "message"),
    [
        (MobileBase((-2.4, 0.3), (0, 1)), [], InputError, "closer than the min_distance"),
        (MobileBase((0, 5), (0, 6)), [Avoid(POST)], InputError, "robot starts inside Capsule"),
        (MobileBase((0, 4), (0, 5)), [Avoid(Sphere((0, 5, 0), 0.3))], InputError, "goal is inside Sphere"),
        (MobileBase((0, 4), (0, 9)), [], NoSolutionError, "cannot reach its goal in time"),
        (MobileBase((0, 1), (0, 0)), [AHEAD], InputError, "within min_distance of where the robot ends"),
        ("base", [], InputError, "MobileBase or an Arm"),
    ],
)
def test_impossible_plans_say_why(walk, robot, terms, error, message):
    with pytest.raises(error, match=message):
        plan_together(walk, robot, horizon=2, constraints=terms, coordination=Coordination(min_distance=0.2))


def test_the_predictors_limit_on_the_deviation_holds_for_a_plan(walk):
    robot, strict = MobileBase((-1.2, -1.0), (-1.2, -0.45)), ocp.Predictor(max_deviation=0.01)
    plan = plan_together(walk, robot, horizon=1)
    assert plan.together.person.deviation > 0.01
    assert plan.seconds["solve"] == plan.together.person.seconds["solve"]
    assert plan.seconds["build"] > plan.together.person.seconds["build"]
    with pytest.raises(NoSolutionError, match="far from any that the network knows"):
        plan_together(walk, robot, horizon=1, predictor=strict)
