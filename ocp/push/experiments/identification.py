"""Finds the physical parameters from recordings, as an NLP through the simulation with no learned parts."""

import casadi as ca
import numpy as np

from ocp.errors import NoSolutionError
from ocp.nlp.automatic import minimize
from ocp.nlp.diagnosis import explain
from ocp.push.experiments.protocols import Crowd
from ocp.push.physics.parameters import BOUNDS, GUESS, Parameters
from ocp.push.physics.stepping import pairs_within
from ocp.push.physics.symbolic import CasadiEngine

LEAN_WEIGHT, REST_WEIGHT = 0.5, 0.15  # of the pelvis error; s
_MAY_MEET = 1.0  # m apart at the start
_SMOOTH = 0.01  # m
_OPTIONS = {
    "tol": 1e-3,
    "acceptable_tol": 1e3,
    "acceptable_obj_change_tol": 5e-5,
    "acceptable_iter": 4,
    "max_iter": 150,
}


def identify(crowd: Crowd) -> Parameters:
    """The parameters with the least error of pelvis, lean and late speed. Those without `BOUNDS` stay."""
    scaled, scale = ca.MX.sym("parameters", len(BOUNDS)), np.array([getattr(GUESS, name) for name in BOUNDS])
    unknown = GUESS._replace(**dict(zip(BOUNDS, ca.vertsplit(scaled * scale), strict=True)))
    people = ca.horzcat(ca.DM(crowd.people), ca.repmat(ca.horzcat(*unknown), len(crowd.people), 1))
    engine = CasadiEngine(None, pairs_within(crowd.people[:, :2], _MAY_MEET))
    frames = engine.seen(crowd.state, crowd.state[:, :0], people, [ca.DM(push) for push in crowd.pushes])
    error = ca.MX(0)
    shares = crowd.weights / crowd.weights.sum()
    for seen, hips, leans, share, late in zip(
        frames, crowd.hips, crowd.leans, shares, crowd.late, strict=True
    ):
        misses = seen[:, :2] - hips, seen[:, 4:6] - leans, seen[:, 2:4]
        hip, lean, speed = (ca.sqrt(ca.sum2(miss**2) + _SMOOTH**2) for miss in misses)
        error += ca.dot(ca.DM(share), hip + LEAN_WEIGHT * lean) + REST_WEIGHT * ca.dot(ca.DM(late), speed)
    cost = 10 * error  # near one
    lower, upper = np.array(list(BOUNDS.values())).T
    bounds = lower / scale, upper / scale
    outcome = minimize(scaled, cost, np.ones(len(scale)), bounds, engine.guard, _OPTIONS)
    if not outcome.converged:
        raise NoSolutionError(f"The physical parameters were not identified. {explain(outcome, None)}")
    found = np.clip(outcome.x * scale, lower, upper).tolist()
    return GUESS._replace(**dict(zip(BOUNDS, found, strict=True)))
