"""Shares a recorded motion's joint torques out among the muscles, one leg at a time.

It finds the least squared activations that give those torques, under activation dynamics and with elastic
tendons. What the muscles cannot give is left to reserve torques, which cost dearly.
"""

import math
from dataclasses import fields, replace

import casadi as ca
import numpy as np
from scipy import sparse

from ocp.arrays import Floats
from ocp.body.muscles.curves import FALL_TIME, RISE_TIME
from ocp.body.muscles.muscles import Leg
from ocp.body.passive import PassiveTorques
from ocp.nlp import working_set
from ocp.nlp.diagnosis import check_solved
from ocp.nlp.ipopt import Listener, Outcome, Progress
from ocp.nlp.problem import ConstraintBlock, CostBlock, NodeProblem, SquaresBlock
from ocp.nlp.splines import BSpline
from ocp.series import linear
from ocp.trajectory.muscle_work import MuscleWork, muscle_work
from ocp.trajectory.trajectory import Trajectory

_SPACING = 0.025  # s between nodes: twice as many as the fitted motion has knots
_WINDOW, _OVERLAP = 5.0, 0.3  # s
_RESERVE = 0.03  # N·m/kg that cost as much as one full activation
_SMOOTHING = 0.01  # s; only enough to decide what the torques leave open


def with_muscles(t: Trajectory, progress: Listener | None) -> tuple[Trajectory, list[Outcome]]:
    body = t.body.with_muscles()
    needed = t.tau - PassiveTorques(body, ligaments_only=True)(t.q, t.v)
    windows = np.array_split(np.arange(len(t.time)), math.ceil((t.time[-1] - t.time[0]) / _WINDOW))
    parts, outcomes = [], []
    for own in windows:
        first, last = max(t.time[own[0]] - _OVERLAP, t.time[0]), min(t.time[own[-1]] + _OVERLAP, t.time[-1])
        nodes = np.linspace(first, last, 2 * math.ceil((last - first) / _SPACING / 2) + 1)
        lines, curves = BSpline(nodes, 1), BSpline(nodes[::2])
        q, v, torques = (linear(t.time, series, nodes) for series in (t.q, t.v, needed))
        legs, times = [], t.time[own]

        def report(step: Progress, done: float = first - t.time[0]) -> None:
            if progress is not None:
                progress(replace(step, step=f"muscles, {done:.0f} of {t.time[-1] - t.time[0]:.0f} s"))

        for leg in body.muscles:
            problem = _problem(leg, lines, curves, q, v, torques[:, leg.columns], _RESERVE * body.mass)
            outcomes.append(
                working_set.solve(problem, np.full(problem.variable_count, 0.05), progress=report, warm=True)
            )
            check_solved(problem, outcomes[-1])
            activations, tensions = np.split(outcomes[-1].x, [lines.size * len(leg.names)])
            tendons = (curves.matrix(times, order) @ tensions.reshape(curves.size, -1) for order in (0, 1))
            legs.append((lines.matrix(times) @ activations.reshape(lines.size, -1), *tendons))
        parts.append(muscle_work(body, t.q[own], t.v[own], t.tau[own], legs))
    work = MuscleWork(
        *(np.concatenate([getattr(part, key.name) for part in parts]) for key in fields(MuscleWork))
    )
    return replace(t, body=body, muscle_work=work), outcomes


def _problem(
    leg: Leg, lines: BSpline, curves: BSpline, q: Floats, v: Floats, torques: Floats, reserve: float
) -> NodeProblem:
    times, count, elastic = lines.knots, len(leg.names), np.flatnonzero(leg.elastic).tolist()
    sizes = [count, count, len(elastic), len(elastic)]
    z, total = ca.SX.sym("z", sum(sizes)), ca.SX.sym("total")
    activations, rates, *tendons = ca.vertsplit(z, np.cumsum([0, *sizes]).tolist())
    lengths, arms = leg.geometry(q)
    data = [lengths, -np.einsum("tmc,tc->tm", arms, v[:, leg.columns]), arms.reshape(len(q), -1), torques]
    given = [ca.SX.sym("given", table.shape[1]) for table in data]
    widening = ca.sparsify(ca.DM(np.eye(count)[:, elastic]))
    pull = leg.pull(given[0], given[1], activations, *(ca.densify(widening @ part) for part in tendons))
    nodes, spans = np.arange(len(times)), np.gradient(times)

    def block(name: str, rows: ca.SX) -> tuple[str, ca.Function, np.ndarray, Floats]:
        return (
            name,
            ca.Function("term", [ca.vertcat(z, total), ca.vertcat(*given)], [ca.densify(rows)]),
            nodes,
            np.hstack(data),
        )

    reserves, none = given[3] - ca.reshape(given[2], -1, count) @ pull.forces, np.zeros(torques.shape)
    costs: list[CostBlock | SquaresBlock] = [
        CostBlock(*block("effort", ca.sumsqr(activations) + ca.sumsqr(_SMOOTHING * rates)), spans),
        SquaresBlock(*block("reserves", reserves), none, none, np.full(torques.shape[1], reserve), spans),
    ]
    following = activations + (times[1] - times[0]) * rates
    excitations = ca.vertcat(following + FALL_TIME * rates, following + RISE_TIME * rates, activations)
    held = np.repeat(np.column_stack([nodes < nodes[-1], nodes < nodes[-1], nodes == 0]), count, axis=1)
    lower, upper = np.repeat([[0, -np.inf, 0], [np.inf, 1, 1]], count, axis=1)
    limits = np.where(held, lower, -np.inf), np.where(held, upper, np.inf), np.ones(3 * count)
    balanced, names = np.zeros((len(times), len(elastic))), tuple(leg.names[number] for number in elastic)
    constraints = [
        ConstraintBlock(*block("ActivationDynamics", excitations), *limits, 3 * leg.names, "", near=0.6),
        ConstraintBlock(
            *block("TendonBalance", pull.imbalance[elastic]),
            balanced,
            balanced,
            np.ones(len(elastic)),
            names,
            "",
        ),
    ]
    starts = np.cumsum([0, *sizes])
    sampling = sparse.hstack(
        [
            sum(
                sparse.kron(
                    spline.matrix(times, order),
                    sparse.eye_array(sum(sizes), size, k=-starts[first + order]),
                    "csr",
                )
                for order in (0, 1)
            )
            for spline, first, size in ((lines, 0, count), (curves, 2, len(elastic)))
        ],
        "csr",
    )
    derived = ca.Function("total", [z], [ca.sum1(activations)])
    return NodeProblem(
        times, sparse.csr_array(sampling), np.zeros((len(times), sum(sizes))), derived, costs, constraints
    )
