"""Tests the papers' claims about architectures and kinematic losses, at equal budget over three seeds.

    python validation/predictor_claims.py DATA/corpus --out results/claims

As in the paper of Thurk et al., a network reads 2 s of joint angles and learns 400 ms ahead with the mean
squared error, and the kinematic losses are added to the trained transformer as continued training. They are
compared with the same continuation without them. The two directions are compared on the default architecture.
All runs of a seed see the same windows. Nothing is chosen, and the validation split is scored. A second call
resumes. The changes in the angle error are stored in validation/experiments/, for `ocp validate`.
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import torch

import ocp
from ocp.learning.architectures import architecture
from ocp.learning.forecaster import Forecaster
from ocp.learning.training.loop import trained_run
from ocp.learning.training.recipe import Recipe, Training, load_recipe
from ocp.learning.training.windows import Batch, Windows
from ocp.prediction.data.corpus import list_recordings, load_clips
from ocp.prediction.model.metrics import angle_error
from ocp.prediction.model.state import Anchor, to_motion
from ocp.validation.checks.experiments import store_experiment

SEEDS, HISTORY, FUTURE = (0, 1, 2), 60, 12
STEPS, MORE_STEPS, BATCH, RATE = 600, 200, 32, 0.004


class Variant(NamedTuple):
    architecture: str
    network: dict[str, Any]
    against: str = ""
    continues: bool = False
    kinematic: str = ""


_TRANSFORMER = {"heads": 4, "channels": 1, "patch": 6, "frames": FUTURE, "waves": 6}
_RECURRENT = {"patch": 10, "frames": 6, "waves": 2}
VARIANTS = {
    "seq2seq": Variant("seq2seq", {"width": 112}),
    "transformer": Variant("transformer", _TRANSFORMER, "seq2seq"),
    "continued": Variant("transformer", _TRANSFORMER, "transformer", True),
    "outlier": Variant("transformer", _TRANSFORMER, "continued", True, "outlier"),
    "deviation": Variant("transformer", _TRANSFORMER, "continued", True, "deviation"),
    "forwards": Variant("position_vred", _RECURRENT | {"width": 80}),
    "bidirectional": Variant("position_vred", _RECURRENT | {"width": 71, "both_ways": True}, "forwards"),
}


def recipe_of(variant: Variant, seed: int, folder: Path) -> Recipe:
    shipped = load_recipe("vred")
    steps = MORE_STEPS if variant.continues else STEPS
    training = Training(
        seed=seed + len(SEEDS) * variant.continues,
        steps=steps,
        validate_every=steps,
        batch=BATCH,
        learning_rate=RATE / 4 if variant.continues else RATE,
        warm_up=30,
        schedule="cosine",
        history=HISTORY,
        future=FUTURE,
        start_from=str(folder / f"transformer-{seed}.npz") if variant.continues else "",
    )
    rates = ("velocity", "acceleration") if variant.kinematic else ()
    return replace(
        shipped,
        architecture=variant.architecture,
        network=architecture(variant.architecture).Settings(**variant.network),
        losses={"mse": 1.0} | {f"{rate}_{variant.kinematic}": 0.1 for rate in rates},
        training=training,
        data=shipped.data.model_copy(update={"percentile": 1.0}),
    )


@torch.no_grad()
def summed_angle_error(model: Forecaster, batch: Batch) -> float:
    """Up to 400 ms, at 30 Hz."""
    skeleton, here = ocp.Body().skeleton, Anchor(np.zeros(3), 0.0, 1.0)
    forecast = model.eval()(batch.history, torch.zeros_like(batch.future), batch.offsets)
    ours, theirs = (
        to_motion(states.flatten(0, 1).double().numpy(), skeleton, here, 0.0).rotations
        for states in (forecast, batch.future)
    )
    return float(angle_error(ours, theirs).mean() * FUTURE)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, default=Path("results/claims"))
    arguments = parser.parse_args()
    data, folder = load_recipe("vred").data, arguments.out
    entries = [entry for entry in list_recordings(arguments.data) if data.uses(entry)]
    clips = list(load_clips(arguments.data, entries, ocp.read, print))
    scored = Windows(
        [clip for clip in clips if clip.entry.split == "val"], HISTORY, FUTURE, data, whole=True
    ).spread(1500)

    def outcome(name: str, seed: int) -> dict[str, float]:
        path = folder / f"{name}-{seed}.json"
        if not path.exists():
            print(f"Training {path.stem}", flush=True)
            model = trained_run(
                recipe_of(VARIANTS[name], seed, folder), clips, path.with_suffix(".npz"), lambda _: None
            ).best
            weights = sum(part.numel() for part in model.parameters())
            path.write_text(json.dumps({"error": summed_angle_error(model, scored), "weights": weights}))
        return json.loads(path.read_text())

    runs = [{name: outcome(name, seed) for name in VARIANTS} for seed in SEEDS]
    errors, stored = {name: np.array([run[name]["error"] for run in runs]) for name in VARIANTS}, {}
    print("| Run | Weights | Summed angle error, rad | Change | Against |\n" + "|---" * 5 + "|")
    for name, variant in VARIANTS.items():
        cells = [
            name,
            f"{runs[0][name]['weights']:,}",
            f"{errors[name].mean():.2f} ± {errors[name].std(ddof=1):.2f}",
            "",
            variant.against,
        ]
        if variant.against:
            changes = 100 * (errors[name] / errors[variant.against] - 1)
            stored[f"training.{name}.change"], stored[f"training.{name}.sd"] = (
                changes.mean(),
                changes.std(ddof=1),
            )
            cells[3] = f"{changes.mean():+.1f} ± {changes.std(ddof=1):.1f}%"
        print(f"| {' | '.join(cells)} |")
    store_experiment("predictors", stored)


if __name__ == "__main__":
    main()
