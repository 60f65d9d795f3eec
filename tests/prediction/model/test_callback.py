"""The network inside CasADi: its derivatives, and what becomes of its errors."""

import signal

import casadi as ca
import numpy as np
import pytest

from ocp.errors import InputError
from ocp.prediction.model.callback import NetworkCallback
from ocp.prediction.model.kinematics import POINTS, Poses, points_of
from ocp.prediction.model.network import Rollout
from ocp.prediction.model.state import SIZE, Anchor, to_motion
from ocp.prediction.terms import Reach

RNG = np.random.default_rng(0)


def reaching(callback, goal):
    time, space = callback.control_basis()
    controls = ca.MX.sym("U", space.shape[1] * time.shape[1])
    delta = space @ ca.reshape(controls, space.shape[1], -1) @ time.T
    problem = {"x": controls, "f": ca.sumsqr(controls) / 2, "g": callback(delta) - goal}
    options = {"hessian_approximation": "limited-memory", "tol": 1e-2, "print_level": 0, "sb": "yes"}
    return ca.nlpsol("own", "ipopt", problem, {"ipopt": options, "print_time": False, "calc_lam_p": False})


def test_kinematics_and_their_derivatives_match_the_motion(observed):
    anchor, skeleton = Anchor(np.array([1.0, -2.0, 0.0]), 2.0, 1.2), observed.skeleton
    states, change = RNG.normal(size=(2, 3, SIZE))
    states[0, 3:] = 0  # where a rotation vector has no axis
    seeds, poses = RNG.normal(size=(2, 3, len(POINTS), 3)), Poses(states, skeleton, anchor)

    def points(step):
        return points_of(to_motion(states + step * change, skeleton, anchor, 0))

    assert poses.points == pytest.approx(points(0), abs=1e-9)
    expected = (seeds * (points(1e-6) - points(-1e-6)) / 2e-6).sum(axis=(1, 2, 3))
    assert (poses.pullback(seeds) * change).sum(axis=(1, 2)) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("outputs", [{}, {"joints": ["left_ankle", "crown"], "frames": [-1, 1]}])
def test_jacobian_and_reverse_mode_match_finite_differences(observed, outputs):
    callback, symbol = NetworkCallback("vred", observed, 4, **outputs), ca.MX.sym("delta", SIZE, 4)
    delta, change = RNG.normal(scale=0.002, size=(2, SIZE, 4))
    expected = ca.vec(callback(delta + change) - callback(delta - change)).full().ravel() / 2
    whole = callback.jacobian()(delta, 0).full()
    assert whole @ change.ravel("F") == pytest.approx(expected, abs=0.01 * abs(expected).max())
    seeds = RNG.normal(size=(len(whole), 3))
    reverse = ca.Function(
        "reverse", [symbol], [ca.jtimes(ca.vec(callback(symbol)), ca.vec(symbol), seeds, True)]
    )
    assert reverse(delta).full() == pytest.approx(whole.T @ seeds, abs=1e-3)


def test_own_nlp_reaches_a_goal_and_follows_new_frames(observed, predictor, march):
    callback = NetworkCallback("vred", observed, 10, ["right_wrist"], [-1])
    goal = callback(0).full().ravel() + 0.05
    solver, (time, space) = reaching(callback, goal), callback.control_basis()
    for frames in (observed, predictor.history(march(30), at=2.05)):
        callback.observe(frames)
        with callback.watching():
            controls = solver(lbg=0, ubg=0)["x"].reshape((space.shape[1], -1))
        motion = callback.motion(space @ controls @ time.T)
        assert motion.start == pytest.approx(frames.time[-1] + 1 / 30)
        assert motion.positions[-1, POINTS.index("right_wrist")] == pytest.approx(goal, abs=1e-3)


def fail(*_):
    raise ZeroDivisionError("inside the network")


@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_errors_and_ctrl_c_reach_the_caller(observed, predictor, monkeypatch, ctrl_c, error):
    callback, pullback = NetworkCallback("vred", observed, 10, ["right_wrist"], [-1]), Rollout.pullback
    goal = callback(0).full().ravel() + 0.05
    solver = reaching(callback, goal)

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return pullback(*arguments)

    monkeypatch.setattr(Rollout, "pullback", interrupted if error is KeyboardInterrupt else fail)
    with pytest.raises(error), callback.watching():
        solver(lbg=0, ubg=0)
    with pytest.raises(error):
        predictor.extend(observed, constraints=[Reach("right_wrist", goal)])
    monkeypatch.undo()
    solver(lbg=0, ubg=0)
    assert solver.stats()["success"]


def test_an_unwatched_error_is_no_success_and_is_raised_later(observed, monkeypatch):
    callback = NetworkCallback("vred", observed, 5, ["pelvis"], [-1])
    solver = reaching(callback, callback(0) + 0.01)
    monkeypatch.setattr(Rollout, "pullback", fail)
    solver(lbg=0, ubg=0)
    assert not solver.stats()["success"]
    with pytest.raises(ZeroDivisionError), callback.watching():
        pass


@pytest.mark.parametrize(
    ("arguments", "message"),
    [((0,), "steps"), ((5, ["wrist"]), "Unknown joint"), ((5, None, [5]), "indices of the 5")],
)
def test_bad_arguments(observed, arguments, message):
    with pytest.raises(InputError, match=message):
        NetworkCallback("vred", observed, *arguments)


@pytest.mark.parametrize("steps", [True, 0, 2.0])
def test_steps_must_be_a_whole_number(predictor, observed, steps):
    with pytest.raises(InputError, match="steps must be a whole number"):
        NetworkCallback(predictor.network, observed, steps)
