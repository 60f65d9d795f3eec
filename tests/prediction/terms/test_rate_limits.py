"""`RateLimits`, judged by SciPy's rotations on the motions that come out."""

import copy
import json
from dataclasses import replace

import casadi as ca
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ocp
from ocp import InputError, NoSolutionError, Predictor, RateLimits, Reach
from ocp.motion.humanoid.joints import JOINTS
from ocp.nlp import ipopt
from ocp.prediction.model.future import Future
from ocp.prediction.model.rates import joint_rates
from ocp.prediction.model.state import HEADING, SIZE, Anchor, to_motion
from ocp.prediction.refinement.problem import Refinement
from ocp.prediction.terms.symbolic_rates import symbolic_rates

WRIST, SOON, SCALE = JOINTS.index("right_wrist"), 1 / 3, 0.5


@pytest.fixture(scope="module")
def hurried(predictor, observed):
    raw = predictor.extend(observed, SOON).positions[-1, WRIST]
    return Reach("right_wrist", raw + np.array([0, 0, 0.6]))


def shares(predictor, forecast, scale=SCALE):
    """(T, 2, 21, 3): each rate over its bound, from the first future frame on."""
    rates = joint_rates(np.concatenate([forecast.observed.rotations[-2:], forecast.motion.rotations]))
    stored = predictor.network.rates
    bounds = np.maximum(np.where(rates > 0, stored.upper, -stored.lower), np.array([1.2, 40])[:, None, None])
    return np.abs(rates) / bounds / scale


def slice_of(motion, first, last):
    return replace(
        motion, root_positions=motion.root_positions[first:last], rotations=motion.rotations[first:last]
    )


def spun(observed, speed, end):
    """The person also turns about z at `speed`, up to the angle `end`."""
    rotations, angles = observed.rotations.copy(), end + speed * (observed.time - observed.time[-1])
    turns = Rotation.from_euler("z", angles[:, None]).as_matrix()
    rotations[:, 0] = turns @ rotations[:, 0]
    return replace(observed, rotations=rotations)


def test_symbolic_rates_match_scipy_where_angles_pass_pi(observed):
    states = np.random.default_rng(0).normal(0, 0.3, (6, SIZE))
    wrapped = (np.linspace(2.9, 3.4, 6) + np.pi) % (2 * np.pi) - np.pi
    states[:, HEADING], states[:, 6:9], states[:, 9:12] = wrapped, np.outer(wrapped, (0.6, 0, 0.8)), 0
    motion = to_motion(states, observed.skeleton, Anchor(np.zeros(3), 1.0, 1.0), 0.0)
    symbol = ca.MX.sym("states", SIZE, 6)
    found = ca.Function("rates", [symbol], [ca.vertcat(*symbolic_rates(symbol))])(states.T).full()
    assert found.T.reshape(4, 2, -1, 3) == pytest.approx(joint_rates(motion.rotations), abs=1e-6)


def test_the_solver_gets_the_derivatives_of_finite_differences(predictor, observed, hurried, monkeypatch):
    refinement, solve, checked = Refinement(Future(predictor.network, observed), 10), ipopt.solve, []
    hurried.add_cost(refinement)  # puts variables between U and the nudges
    RateLimits(0.2, weight=10).add_cost(refinement)
    RateLimits().add_constraint(refinement)
    mixed = refinement.states[7, -1] + refinement.joint("head")[0, -1]
    refinement.add_constraint("mixed", mixed, (-np.inf, 100))

    def checking(program, guess, **settings):
        rng, exact = np.random.default_rng(0), program.derivatives
        x = rng.normal(0, 0.3, len(guess))
        jacobian = np.vstack([exact.gradient(x), ca.DM(exact.jacobian_sparsity, exact.jacobian(x)).full()])
        for part in np.split(np.arange(len(x)), [refinement.controls.numel()]):
            step = np.zeros(len(x))
            step[part] = rng.normal(0, 0.003, len(part))
            ahead, behind = (
                np.append(costs.full().sum(), rows.full())
                for costs, rows in map(program.function, (x + step, x - step))
            )
            assert jacobian @ step == pytest.approx((ahead - behind) / 2, rel=0.02, abs=2e-5)
            checked.append(part)
        return solve(program, guess, **settings)

    monkeypatch.setattr(ipopt, "solve", checking)
    solution = refinement.solve()
    assert len(checked) == 2
    states = solution.value(refinement.states).T
    rebuilt = to_motion(states, observed.skeleton, refinement.future.anchor, 0.0)
    assert rebuilt.positions == pytest.approx(solution.motion.positions)


def test_a_hurried_goal_is_met_within_the_bounds(predictor, observed, hurried):
    assert shares(predictor, predictor.extend(observed, SOON, constraints=[hurried])).max() > 1.2
    forecast = predictor.extend(observed, SOON, constraints=[hurried, RateLimits(SCALE)])
    assert 0.8 < shares(predictor, forecast).max() <= 1
    assert np.linalg.norm(forecast.positions[-1, WRIST] - hurried.point) < 0.01


@pytest.mark.parametrize(("only", "held"), [("velocity", 0), ("acceleration", 1)])
def test_only_one_rate(predictor, observed, hurried, only, held):
    scale = 0.25
    goal = hurried if held else replace(hurried, point=np.array(hurried.point) - (0, 0, 0.3))
    free = shares(predictor, predictor.extend(observed, SOON, constraints=[goal]), scale)
    forecast = predictor.extend(observed, SOON, constraints=[goal, RateLimits(scale, only=only)])
    limited = shares(predictor, forecast, scale)
    seen = shares(
        predictor,
        replace(forecast, observed=slice_of(observed, -5, -3), motion=slice_of(observed, -3, None)),
        scale,
    )
    unwidened = seen[:, held].max(axis=0) <= 1
    assert limited[:, held, unwidened].max() <= 1 < free[:, held, unwidened].max()
    assert limited[:, 1 - held].max() > 1


def test_the_cost_is_what_it_says_and_lowers_the_peak(predictor, observed, hurried):
    peaks = []
    for weight in (0, 30, 3000):
        forecast = predictor.extend(
            observed, SOON, costs=[RateLimits(SCALE, weight=weight)], constraints=[hurried]
        )
        excess = (shares(predictor, forecast) - 1).clip(0)
        assert forecast.solution.costs["RateLimits"] == pytest.approx(weight * (excess**2).sum() / 30)
        peaks.append(excess.max())
    assert peaks[0] > peaks[1] > 3 * peaks[2]


def test_the_join_with_the_observed_frames_counts(predictor, observed):
    def twitching(memory, delta):
        delta = delta.copy()
        delta[0, 5 + 3 * JOINTS.index("left_knee")] += 0.1  # about z, where the band is narrow
        return predictor.network.rollout(memory, delta)

    network = copy.copy(predictor.network)
    network.rollout = twitching
    assert shares(predictor, Predictor(network).extend(observed, SOON), 1)[0].max() > 2
    forecast = Predictor(network).extend(observed, SOON, constraints=[RateLimits()])
    assert shares(predictor, forecast, 1).max() <= 1
    assert forecast.deviation < 3


def test_turning_through_pi_is_no_jump(predictor, observed):
    forecast = predictor.extend(spun(observed, 2, np.pi - 0.02), SOON, constraints=[RateLimits()])
    assert forecast.observed.rotations[-1, 0, 1, 0] > 0 > forecast.motion.rotations[-1, 0, 1, 0]
    assert shares(predictor, forecast, 1).max() <= 1
    assert forecast.deviation < 3


def test_who_starts_too_fast_has_half_a_second_to_slow_down(predictor, observed):
    fast = spun(observed, 1.8 * SCALE * predictor.network.rates.upper[0, 0, 2], 0)
    found = shares(predictor, predictor.extend(fast, 0.8, constraints=[RateLimits(SCALE)]))
    # The bound on the acceleration forbids a return to the band within one frame.
    assert 1.2 < found[0, 0, 0, 2] <= 1.8
    assert found[15:].max() <= 1


def test_a_failure_names_joint_axis_time_and_size(predictor, observed, hurried):
    named = r"RateLimits \(velocity of \w+ about [xyz]\): off by [\d.]+ rad/s at t = 2\.[0-3]\d\d s"
    with pytest.raises(NoSolutionError, match=named):
        predictor.extend(observed, SOON, constraints=[hurried, RateLimits(0.05, only="velocity")])
    with pytest.raises(NoSolutionError, match=rf"(?s)standard deviations.*{named}"):
        Predictor(max_deviation=1).extend(observed, SOON, constraints=[hurried, RateLimits(SCALE)])


def test_a_scene_file_and_the_audit(predictor, march, hurried, tmp_path):
    (tmp_path / "scene.toml").write_text(f"horizon = {SOON}\n[rate_limits]\nscale = {SCALE}")
    result = ocp.predict(march(30), at=2.0, constraints=[hurried], scene=tmp_path / "scene.toml")
    summary = json.loads((result.save(tmp_path / "out") / "summary.json").read_text())
    assert summary["inputs"]["constraints"][1].startswith("RateLimits(scale=0.5")
    for order, rate in enumerate(("velocity", "acceleration")):
        found, figure = shares(predictor, result)[:, order], summary["audit"]["figures"][f"peak_{rate}"]
        frame, joint, axis = np.unravel_index(found.argmax(), found.shape)
        assert (figure["value"], figure["time"]) == pytest.approx((found.max(), result.time[frame]))
        assert f"{JOINTS[joint]} about {'xyz'[axis]}" in figure["description"]
        assert f"raw_peak_{rate}" in result.verdict


@pytest.mark.parametrize("role", ["costs", "constraints"])
def test_a_network_without_rates(predictor, observed, role):
    network = copy.copy(predictor.network)
    network.rates = None
    with pytest.raises(InputError, match="network vred stores none"):
        Predictor(network).extend(observed, SOON, **{role: [RateLimits()]})


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"scale": 0}, "scale must be between"),
        ({"scale": np.nan}, "scale must be a finite number"),
        ({"weight": -1}, "weight must be at least 0"),
        ({"only": "velocities"}, "Did you mean 'velocity'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(InputError, match=message):
        RateLimits(**arguments)
