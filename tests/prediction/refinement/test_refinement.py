"""The builder and its terms, judged on the motions that come out."""

import casadi as ca
import numpy as np
import pytest

from ocp.errors import InputError, NoSolutionError
from ocp.prediction.model.future import Future
from ocp.prediction.model.kinematics import POINTS, points_of
from ocp.prediction.predictor import Predictor
from ocp.prediction.refinement.chain import Chain
from ocp.prediction.refinement.problem import Refinement
from ocp.prediction.terms import Avoid, Floor, NoSkate, Reach
from ocp.world.obstacles import Box, Capsule, Grid, Sphere

WRIST, ASIDE = POINTS.index("right_wrist"), np.array([0.1, -0.2, 0.2])


@pytest.fixture(scope="module")
def raw(predictor, observed):
    return predictor.extend(observed).positions


@pytest.fixture
def refinement(predictor, observed):
    return Refinement(Future(predictor.network, observed), 15)


def test_chain_rule_matches_casadi():
    rng, x, points = np.random.default_rng(0), ca.MX.sym("x", 5), ca.MX.sym("points", 4)
    inner, at = rng.normal(size=(4, 3)), rng.normal(size=5)
    cost = ca.sumsqr(x) + ca.sin(points[0]) * x[4]
    rows = ca.vertcat(x[3] * x[4], points[1] * points[2] + x[0] * x[3], x[1], points[3] ** 2)
    chain = Chain(
        (x, points), cost, rows, np.arange(3), lambda x: inner @ x[:3], lambda _, seeds: seeds @ inner
    )
    whole = ca.substitute(ca.vertcat(cost, rows), points, inner @ x[:3])
    expected = ca.Function("expected", [x], [ca.jacobian(whole, x)])(at).full()
    assert chain.gradient(at) == pytest.approx(expected[0])
    assert ca.DM(chain.jacobian_sparsity, chain.jacobian(at)).full() == pytest.approx(expected[1:])


def test_added_variables_meet_the_person_part_of_the_way(refinement):
    natural = refinement.raw_points[-1, WRIST]
    cup = refinement.add_variables("cup", natural, upper=natural + np.array([1, 1, 0.01]))
    refinement.add_cost("cup", 20 * ca.sumsqr(cup - (natural + 0.1)))
    refinement.add_constraint("handover", refinement.joint("right_wrist")[:, -1] - cup, (0, 0))
    solution = refinement.solve()
    place = solution.value(cup).ravel()
    assert solution.motion.positions[-1, WRIST] == pytest.approx(place, abs=2e-3)
    assert 0.005 < place[0] - natural[0] < 0.095
    assert place[2] - natural[2] <= 0.0101
    assert solution.costs["network"] == pytest.approx(solution.deviation**2 / 2)


def test_failure_names_the_constraint_with_time_and_size(refinement):
    slack = refinement.add_variables("slack", [0.0, 0.0], -1, 1)
    refinement.add_constraint("ceiling", slack, ([0, 3], np.inf), "m", [2.1, 2.2], ["a", "b"], tolerance=0.01)
    with pytest.raises(NoSolutionError, match=r"ceiling \(b\): off by 2 m at t = 2.200 s"):
        refinement.solve()


def test_hard_goals_at_any_time(predictor, observed, raw):
    between = (raw[14, WRIST] + raw[15, WRIST]) / 2 + ASIDE
    place = (*(raw[-1, 0, :2] + (0, 0.3)), 50)
    goals = [Reach("right_wrist", between, at=15.5 / 30), Reach("pelvis", place, ignore_height=True)]
    forecast = predictor.extend(observed, constraints=goals)
    assert np.linalg.norm(forecast.positions[14:16, WRIST].mean(axis=0) - between) < 0.01
    assert np.linalg.norm(forecast.positions[-1, 0, :2] - place[:2]) < 0.01
    assert forecast.raw.positions == pytest.approx(raw)


def test_a_soft_goal_costs_what_it_says_and_nears_with_its_weight(predictor, observed, raw):
    goal, misses = raw[-1, WRIST] + ASIDE, []
    for weight in (0, 10, 1000):
        forecast = predictor.extend(observed, costs=[Reach("right_wrist", goal, weight=weight)])
        misses.append(np.linalg.norm(forecast.positions[-1, WRIST] - goal))
        paid = forecast.solution.costs.get("Reach(right_wrist)", 0)
        assert paid == pytest.approx(weight * misses[-1] ** 2, rel=0.05, abs=0.02)
    assert misses[0] == pytest.approx(0.3)
    assert misses[0] > 1.05 * misses[1] > 2 * misses[2]


def gridded(centre):
    places = centre + 0.1 * (np.moveaxis(np.indices((13, 13, 13)), 0, -1) - 6)
    return Grid(Sphere(centre, 0.2).distance(places), centre - 0.6, 0.1)


@pytest.mark.parametrize(
    "shape",
    [
        lambda centre: Sphere(centre, 0.2),
        lambda centre: Box(centre, (0.2, 0.5, 0.5)),
        lambda centre: Capsule(centre * (1, 1, 0), centre * (1, 1, 2), 0.1),
        gridded,
    ],
)
def test_walks_around_an_obstacle_centred_on_the_path(predictor, observed, raw, shape):
    avoid = Avoid(shape(raw[-3, 0]), margin=0.02)
    forecast = predictor.extend(observed, constraints=[avoid])
    assert avoid.clearance(forecast.raw).min() < -0.1
    assert 0.02 <= avoid.clearance(forecast.motion).min() < 0.1
    assert avoid.obstacle.distance(forecast.positions).min() > 0.04


def test_the_potential_pushes_the_body_out(predictor, observed, raw):
    avoid = Avoid(Sphere(raw[-3, 0], 0.2))
    assert avoid.clearance(predictor.extend(observed, costs=[avoid]).motion).min() > 0


@pytest.mark.parametrize(("role", "allowed"), [("costs", 0.015), ("constraints", 0)])
def test_floor(predictor, observed, raw, role, allowed):
    ankle = POINTS.index("right_ankle")
    level = points_of(observed)[..., 2].min() - 0.01
    stamp = Reach("right_ankle", (*raw[14, ankle, :2], level + 0.03))
    terms = {"constraints": [stamp], "costs": []}
    assert points_of(predictor.extend(observed, 0.5, **terms).motion)[..., 2].min() < level - 0.02
    terms[role].append(Floor(level))
    assert points_of(predictor.extend(observed, 0.5, **terms).motion)[..., 2].min() >= level - allowed


@pytest.mark.parametrize("role", ["costs", "constraints"])
def test_no_skate_slows_the_slowest_foot_joint(predictor, observed, role):
    def slip(motion):
        feet = motion.positions[:, POINTS.index("right_ankle") : POINTS.index("left_toes") + 1, :2]
        return 30 * np.linalg.norm(np.diff(feet, axis=0), axis=2).min(axis=1).mean()

    forecast = predictor.extend(observed, 0.5, **{role: [NoSkate(0.02, weight=3000)]})
    assert slip(forecast.motion) < 0.7 * slip(forecast.raw)


def test_search_finds_when_the_walk_passes_the_goal(predictor, observed, raw):
    for steps in (12, 27):
        goal = raw[steps - 1, 0]
        forecast = predictor.extend(observed, 1.5, constraints=[Reach("pelvis", goal)], search=True)
        # A little early is right: the network is surer of the near future.
        assert 0.6 * steps <= len(forecast.time) <= steps + 1
        assert np.linalg.norm(forecast.positions[-1, 0] - goal) < 0.01


def test_impossible_terms(predictor, observed, raw):
    here, goal = observed.positions[-1, 0], Reach("right_wrist", raw[-1, WRIST] + ASIDE)
    for constraints, error, message in [
        ([Reach("right_wrist", (600, 200, 1100))], NoSolutionError, "out of reach"),
        ([goal, Avoid(Sphere(goal.point, 0.1))], InputError, "goal of right_wrist is 0.1 m inside Sphere"),
        ([Avoid(Sphere(here, 0.1))], InputError, "starts inside Sphere.*pelvis"),
        ([Reach("pelvis", here - (0, 0, 2)), Floor()], InputError, "below the floor"),
        ([Reach("pelvis", here, at=2)], InputError, "beyond the horizon"),
        ([Sphere(here, 1)], InputError, "must hold terms"),
        (goal, InputError, "must be a list"),
    ]:
        with pytest.raises(error, match=message):
            predictor.extend(observed, constraints=constraints)
    with pytest.raises(NoSolutionError, match=r"out of reach.*standard deviations"):
        Predictor(max_deviation=0.01).extend(observed, constraints=[goal])
    with pytest.raises(InputError, match="needs a Reach"):
        predictor.extend(observed, search=True)
    with pytest.raises(InputError, match="Did you mean 'right_wrist'"):
        Reach("rightwrist", here)
