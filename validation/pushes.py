"""Scores the push models on the authors' test trials, beside their Table 1 and plain baselines.

    python validation/pushes.py DATA/push [--split val] [--ablation results/push-ablation]

With `--ablation`, the three other restorations of their Table 2 are trained into that folder first.
"""

import argparse
from pathlib import Path

import ocp
from ocp.api.validation.pushes import scored_pushes, shipped_model
from ocp.push.evaluation import score_model
from ocp.push.metrics import METRICS
from ocp.push.model import PushModel
from ocp.push.restoration import Restoration
from ocp.push.trials import Trial, load_trials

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


def ablation(folder: Path, training: list[Trial], trials: list[Trial], model: PushModel) -> None:
    from ocp.learning.push.restoration import train_restoration
    from ocp.learning.push.training import load_push_recipe

    folder.mkdir(parents=True, exist_ok=True)
    row("Groups", "Paper's MPJPE", *METRICS)
    for name, (pendulum, split, paper) in ABLATION.items():
        path = None if pendulum and split else folder / f"{name}.onnx"
        if path is not None and not path.exists():
            changes = {"pendulum": pendulum, "split": split}
            train_restoration(
                load_push_recipe("push").restoration.model_copy(update=changes), training, path, print
            )
        row(name, paper, *score_model(model, Restoration.load(path), trials)["groups"].values())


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
    if arguments.ablation:
        ablation(arguments.ablation, training, trials, shipped_model("released"))
    return int(not all(check.passed for check in section.checks))


if __name__ == "__main__":
    raise SystemExit(main())
