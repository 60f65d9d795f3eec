"""Two questions about a push, each an NLP through the simulation and its ONNX callbacks."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, NoSolutionError, check_number
from ocp.nlp import ipopt
from ocp.nlp.automatic import minimize
from ocp.nlp.diagnosis import explain
from ocp.push.physics import interaction, layout
from ocp.push.physics.impulse import SHORTEST, STRONGEST, Push, check_person, direction_of, pulse, push_table
from ocp.push.physics.model import PushModel
from ocp.push.physics.simulation import simulate
from ocp.push.physics.stance import RATE, Stance
from ocp.push.physics.stepping import pairs_within
from ocp.push.physics.symbolic import CasadiEngine

_UNIT = 100.0  # N·s
_STIRRING = 0.05  # m/s
_MARGIN = 5e-4  # m
# The networks compute in float32.
_OPTIONS = {
    "tol": 2e-4,
    "constr_viol_tol": _MARGIN / 2,
    "compl_inf_tol": 1e-3,
    "acceptable_tol": 1e3,
    "acceptable_constr_viol_tol": _MARGIN / 2,
    "acceptable_obj_change_tol": 1e-5,
    "acceptable_iter": 4,
    "max_iter": 100,
}


@dataclass(frozen=True, eq=False)
class Answer:
    """`distance` in metres is what the question measured: the error of the fit, or how far someone moves."""

    push: Push
    distance: float
    outcome: ipopt.Outcome


def best_fitting(model: PushModel, stances: Sequence[Stance], hips: Floats, person: int = 0) -> Answer:
    """The push on `person` with the least root mean square error of the pelvises (T, N, 3) over the floor."""
    check_person("person", person, len(stances))
    paths = hips[..., :2]
    moving = np.linalg.norm(np.diff(paths[:, person], axis=0), axis=1) * RATE > _STIRRING
    if not moving[: max(len(moving) - round(RATE / 3), 0)].any():
        raise InputError(
            f"person_{person} stands still, or moves only in the last third of a second. "
            "Choose a window that holds the push and what follows it."
        )
    onset = int(moving.argmax())
    x, y = paths[min(onset + round(RATE / 2), len(paths) - 1), person] - paths[onset, person]
    first = Push(0, person=person, direction=float(np.arctan2(y, x)), start=max(onset / RATE - 0.07, 0))

    def tried(impulse: float) -> tuple[float, Floats]:
        moved = _paths(model, stances, [replace(first, impulse=impulse)], (len(paths) - 1) / RATE)
        return (np.inf, paths) if moved is None else (float(((moved - paths) ** 2).sum()), moved)

    tries = {impulse: tried(impulse) for impulse in (10.0, 30.0, 70.0, 140.0, 280.0)}
    impulse = min(tries, key=lambda impulse: tries[impulse][0])
    unknowns = ca.MX.sym("push", 4)
    size, direction, start, duration = ca.vertsplit(unknowns)
    force = (
        _UNIT
        * size
        * pulse(start, duration, len(paths) - 1)
        @ ca.horzcat(ca.cos(direction), ca.sin(direction))
    )
    engine = _engine(model, [paths, tries[impulse][1]])
    frames = _symbolic_paths(engine, model, stances, person, force, push_table([], stances))
    squares = sum(ca.sumsqr(ours - theirs) for ours, theirs in zip(frames, paths[1:], strict=True))
    cost = 10 * ca.sqrt(squares / paths[1:, :, 0].size + 1e-5)
    guess = np.array([impulse / _UNIT, first.direction, first.start, first.duration])
    bounds = (
        np.array([0, guess[1] - np.pi / 2, 0, SHORTEST]),
        np.array([STRONGEST / _UNIT, guess[1] + np.pi / 2, onset / RATE + 0.3, 1.0]),
    )
    outcome = _solved(minimize(unknowns, cost, guess, bounds, engine.guard, _OPTIONS))
    size, direction, start, duration = np.clip(outcome.x, *bounds).tolist()
    found = Push(_UNIT * size, person=person, direction=direction, start=start, duration=duration)
    simulation = simulate(model, stances, push_table([found], stances), (len(paths) - 1) / RATE)
    misses = (simulation.pendulums.hips[1:, :, :2] - paths[1:]) ** 2
    return Answer(found, float(np.sqrt(misses.sum(axis=2).mean())), outcome)


def largest(
    model: PushModel,
    stances: Sequence[Stance],
    push: Push,
    watched: int,
    distance: float,
    others: Sequence[Push] = (),
) -> Answer:
    """`push` with the largest impulse for which the `watched` person's pelvis stays within `distance`."""
    check_person("watched", watched, len(stances))
    angle, limit = direction_of(push, stances), check_number("distance", distance, 0.005, 20, "m")

    def tried(impulse: float) -> tuple[float, Floats | None]:
        paths = _paths(model, stances, [replace(push, impulse=impulse), *others], None)
        moved = np.inf if paths is None else np.linalg.norm(paths - paths[0], axis=2)[:, watched].max()
        return float(moved), paths

    if tried(0.0)[0] > limit:
        raise NoSolutionError(
            f"No solution: the other pushes alone move person_{watched} more than {limit:g} m."
        )
    # A push that never reaches the watched person gives no slope, so start just past the limit.
    weak, strong = 0.0, 25.0
    while (found := tried(strong))[0] <= limit:
        if strong >= STRONGEST:
            raise NoSolutionError(f"No push up to {STRONGEST:g} N·s moves person_{watched} {limit:g} m.")
        weak, strong = strong, min(2 * strong, STRONGEST)
    for _ in range(3):
        if (middle := tried((weak + strong) / 2))[0] <= limit:
            weak = (weak + strong) / 2
        else:
            strong, found = (weak + strong) / 2, middle
    if (paths := found[1]) is None:
        raise NoSolutionError(
            f"Someone falls, at about {strong:.0f} N·s, before person_{watched} moves {limit:g} m."
        )

    size, engine = ca.MX.sym("impulse"), _engine(model, [paths])
    force = (
        _UNIT
        * size
        * pulse(push.start, push.duration, len(paths) - 1)
        @ ca.horzcat(np.cos(angle), np.sin(angle))
    )
    frames = _symbolic_paths(engine, model, stances, push.person, force, push_table(others, stances))
    squares = ca.vertcat(*(ca.sumsqr(frame[watched, :].T - paths[0, watched]) for frame in frames))
    excess = ca.sqrt(ca.mmax(squares) + 1e-10) - (limit - _MARGIN)
    bounds, guess = (
        (np.array([0.9 * weak / _UNIT]), np.array([1.1 * strong / _UNIT])),
        np.array([strong / _UNIT]),
    )
    outcome = _solved(minimize(size, -size, guess, bounds, engine.guard, _OPTIONS, excess))
    impulse = min(_UNIT * float(outcome.x[0]), STRONGEST)
    if (moved := tried(impulse)[0]) > limit:
        raise NoSolutionError(
            f"No solution: at the solver's {impulse:.1f} N·s, person_{watched} moves {moved:.3f} m."
        )
    return Answer(replace(push, impulse=impulse), moved, outcome)


def _paths(
    model: PushModel, stances: Sequence[Stance], pushes: list[Push], seconds: float | None
) -> Floats | None:
    """The pelvises (T, N, 2), or None if someone falls."""
    try:
        return simulate(model, stances, push_table(pushes, stances), seconds).pendulums.hips[..., :2]
    except NoSolutionError:
        return None


def _engine(model: PushModel, paths: list[Floats]) -> CasadiEngine:
    """For the pairs that come near each other on these paths."""
    near = [pairs_within(places, interaction.REACH + 0.3) for path in paths for places in path[::5]]
    return CasadiEngine(model, np.unique(np.hstack(near), axis=1))


def _symbolic_paths(
    engine: CasadiEngine,
    model: PushModel,
    stances: Sequence[Stance],
    person: int,
    force: ca.MX,
    fixed: Floats,
) -> list[ca.MX]:
    """The pelvises (N, 2) after each frame of `force` (T, 2) on `person`, beside the `fixed` pushes."""
    state, memory, people = model.start(stances)
    who, where = ca.DM(np.eye(len(stances))[:, person]), ca.DM(np.eye(2, layout.size(layout.PUSH)))
    pushes = [
        who @ row @ where + (fixed[frame] if frame < len(fixed) else 0)
        for frame, row in enumerate(ca.vertsplit(force))
    ]
    return [seen[:, :2] for seen in engine.seen(state, memory, ca.DM(people), pushes)]


def _solved(outcome: ipopt.Outcome) -> ipopt.Outcome:
    if not outcome.converged:
        raise NoSolutionError(explain(outcome, None))
    return outcome
