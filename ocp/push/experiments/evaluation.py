"""Scores a push model, and plain baselines, on recorded trials."""

from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats
from ocp.push.experiments.metrics import mean_errors
from ocp.push.experiments.protocols import FollowThrough, fit_follow_through, pushes_of
from ocp.push.experiments.trials import Trial
from ocp.push.physics.model import PushModel
from ocp.push.physics.simulation import simulate
from ocp.push.physics.stance import RATE
from ocp.push.restoration.networks import Restoration

_LOOK_AHEAD = 1.5  # s that restoration may read past a frame


def score_model(
    model: PushModel, restoration: Restoration, trials: Sequence[Trial]
) -> dict[str, dict[str, float]]:
    """From the first frame and the push of the model's protocol alone."""
    predicted = []
    for trial in trials:
        pushes = pushes_of(trial, model.description["follow_through"])
        simulation = simulate(model, trial.stances, pushes, len(trial.positions) / RATE + _LOOK_AHEAD)
        predicted.append(restoration.restore(trial.stances, simulation.pendulums))
    return mean_errors(trials, predicted)


def score_baselines(training: Sequence[Trial], trials: Sequence[Trial]) -> dict[str, dict[str, float]]:
    """The MPJPE of four ways to guess each joint's displacement from the trials of the same formation.

    The last is told what our model is: the size of the whole push, as it follows from the released force.
    """
    follow_through = fit_follow_through(training)
    errors: dict[str, dict[str, list[float]]] = {}
    for trial in trials:
        frames = len(trial.positions)
        alike = [t for t in training if t.formation == trial.formation or t.kind == trial.kind == "alone"]
        moves = np.array([_displacements(other, frames) for other in alike])
        guesses = {"stand still": 0 * moves[0], "mean training motion": moves.mean(axis=0)}
        for name, rest in (("the released force", None), ("the whole push", follow_through)):
            line = np.linalg.pinv([_size(other, rest) for other in alike]).T @ _size(trial, rest)
            guesses[f"linear in {name}"] = np.tensordot(line, moves, 1)
        for name, guess in guesses.items():
            error = np.linalg.norm(guess - _displacements(trial, frames), axis=-1).mean()
            errors.setdefault(name, {}).setdefault(trial.kind, []).append(error)
    return {
        name: {kind: float(np.mean(found)) for kind, found in kinds.items()} for name, kinds in errors.items()
    }


def _displacements(trial: Trial, frames: int) -> Floats:
    """Of the frames after the first. A shorter trial stays in its last pose."""
    return trial.positions[np.minimum(np.arange(1, frames), len(trial.positions) - 1)] - trial.positions[0]


def _size(trial: Trial, follow_through: FollowThrough | None) -> list[float]:
    rest = 0 if follow_through is None else pushes_of(trial, follow_through)[:, 0, 0].sum()
    return [(trial.released[:, 0].sum() + rest) / RATE / trial.masses[0], 1.0]
