"""Scores the push models on the authors' test trials, beside their Table 1 and plain baselines.

    python validation/pushes.py DATA/push [--split val] [--ablation results/push-ablation]

With `--ablation`, the three other restorations of their Table 2 are trained into that folder first. On
the test trials, their errors are stored in validation/experiments/, for `ocp validate`.
"""

import argparse
from pathlib import Path
from statistics import median

import ocp
from ocp.push.experiments.evaluation import score_model
from ocp.push.experiments.metrics import METRICS
from ocp.push.experiments.protocols import estimated_push, pushes_of
from ocp.push.experiments.trials import Trial, load_trials
from ocp.push.physics.impulse import direction_of
from ocp.push.physics.measures import propagation_speed
from ocp.push.physics.model import PushModel
from ocp.push.physics.parameters import LOWER, UPPER
from ocp.push.physics.simulation import simulate
from ocp.push.physics.stance import RATE
from ocp.push.restoration.networks import Restoration
from ocp.validation.checks.experiments import store_experiment
from ocp.validation.sections.pushes import scored_pushes, shipped_model

# Whether it has the pendulum, whether lower and upper body are split, and the paper's MPJPE in groups.
ABLATION = {
    "no-pendulum-whole": (False, False, 0.217),
    "no-pendulum-split": (False, True, 0.206),
    "whole": (True, False, 0.110),
    "split": (True, True, 0.106),
}


def row(*cells: str | float | None) -> None:
    print(
        "|",
        " | ".join(cell if isinstance(cell, str) else f"{cell:.3f}" for cell in cells if cell is not None),
        "|",
    )


def ablation(folder: Path, training: list[Trial], trials: list[Trial], model: PushModel) -> dict[str, float]:
    from ocp.learning.push.restoration.training import train_restoration
    from ocp.learning.push.training import load_push_recipe

    folder.mkdir(parents=True, exist_ok=True)
    row("Groups", "Paper's MPJPE", *METRICS)
    errors = {}
    for name, (pendulum, split, paper) in ABLATION.items():
        path = None if pendulum and split else folder / f"{name}.onnx"
        if path is not None and not path.exists():
            changes = {"pendulum": pendulum, "split": split}
            train_restoration(
                load_push_recipe("push").restoration.model_copy(update=changes), training, path, print
            )
        scores = score_model(model, Restoration.load(path), trials)["groups"]
        row(name, paper, *scores.values())
        errors[f"ablation.{name}"] = scores["MPJPE"]
    return errors


def propagation(trials: list[Trial], model: PushModel) -> None:
    """How fast a push travels through the groups in which at least three people move."""
    speeds: dict[str, list[float | None]] = {"recordings": [], "model": []}
    for trial in trials:
        if trial.kind == "groups":
            simulation = simulate(model, trial.stances, pushes_of(trial, None), len(trial.positions) / RATE)
            direction = direction_of(estimated_push(trial), trial.stances)
            for found, source in zip(speeds.values(), (trial, simulation), strict=True):
                found.append(propagation_speed(source.pendulums.hips, direction))
    row("Training trials", "Groups", "Median speed of the push, m/s")
    for name, found in speeds.items():
        known = [speed for speed in found if speed is not None]
        row(name, str(len(known)), median(known))


def parameters() -> None:
    """What the shipped models identified, and the ranges of their training trials."""
    impulse, released = shipped_model("impulse"), shipped_model("released")
    row("Parameter", "Impulse", "Released", "Lower bound", "Upper bound")
    for cells in zip(LOWER._fields, impulse.parameters, released.parameters, LOWER, UPPER, strict=True):
        row(*cells)
    row("Trained on", "Least", "Most")
    for name, limits in impulse.description["ranges"].items():
        row(name, *limits)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--split", choices=("test", "val"), default="test")
    parser.add_argument("--ablation", type=Path)
    arguments = parser.parse_args()
    training = load_trials(arguments.data, ocp.read, test=False)
    if arguments.split == "test":
        known, trials = training, load_trials(arguments.data, ocp.read, test=True)
    else:
        known, trials = ([trial for trial in training if trial.split == split] for split in ("train", "val"))
    section = scored_pushes(known, trials)
    for table in section.tables:
        row(table.title, *table.columns[1:])
        for cells in table.rows:
            row(*cells)
    propagation(training, shipped_model("impulse"))
    parameters()
    if arguments.ablation:
        errors = ablation(arguments.ablation, training, trials, shipped_model("released"))
        if arguments.split == "test":
            store_experiment("push_ablation", errors)
    return int(not all(check.passed for check in section.checks))


if __name__ == "__main__":
    raise SystemExit(main())
