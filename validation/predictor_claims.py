"""Tests the papers' claims about architectures and kinematic losses, at equal budget over three seeds.

    python validation/predictor_claims.py DATA/mocap --out results/claims

Every run sees the same windows in the same order, at the same learning rate. It learns 400 ms ahead with the
mean squared error, as in the transformer paper, and has about 0.42 million weights. A second call resumes.
The changes in the angle error are stored in validation/experiments/, for `ocp validate`.
"""

import argparse
import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

import ocp
from ocp.learning.training.export import export
from ocp.learning.training.loop import fit
from ocp.learning.training.recipe import Recipe, load_recipe
from ocp.prediction.data.corpus import Clip, list_recordings, load_clips
from ocp.prediction.evaluation.comparison import compare
from ocp.prediction.model.network import Network
from ocp.validation.checks.experiments import store_experiment

SEEDS = (0, 1, 2)
ANGLE = "summed angle error, rad"
BUDGET = {"steps": 1000, "batch": 64, "future": 12, "loss_stride": 1, "validate_every": 250}
TRANSFORMER = {"heads": 3, "frames": 12, "waves": 6, "dropout": 0.0}
# The shipped recipe that each starts from, changes to its network, and the kinematic loss with its weight.
VARIANTS: dict[str, tuple[str, dict[str, float], dict[str, float]]] = {
    "vred": ("vred", {}, {}),
    "bidirectional": ("bidirectional", {"width": 160}, {}),
    "transformer": ("transformer", TRANSFORMER, {}),
    "outlier-0.1": ("transformer", TRANSFORMER, {"outlier": 0.1}),
    "outlier-0.01": ("transformer", TRANSFORMER, {"outlier": 0.01}),
    "deviation-0.1": ("transformer", TRANSFORMER, {"deviation": 0.1}),
}
AGAINST = {"bidirectional": "vred", "transformer": "vred"} | dict.fromkeys(list(VARIANTS)[3:], "transformer")


def recipe_of(variant: str, seed: int) -> Recipe:
    shipped, network, kinematic = VARIANTS[variant]
    own, common = load_recipe(shipped), load_recipe("vred")
    extra = {f"{rate}_{name}": kinematic[name] for name in kinematic for rate in ("velocity", "acceleration")}
    return replace(
        own,
        network=own.network.model_copy(update=network),
        losses={"mse": 1.0} | extra,
        training=common.training.model_copy(update=BUDGET | {"seed": seed}),
        data=common.data.model_copy(update={"percentile": 1.0}),
    )


def trained(variant: str, seed: int, clips: list[Clip], folder: Path) -> Network:
    path = folder / f"{variant}-seed-{seed}.onnx"
    if not path.exists():
        print(f"Training {path.stem}", flush=True)
        started = time.process_time()
        result = fit(recipe_of(variant, seed), clips, path.with_suffix(".npz"), lambda _: None)
        export(result, path, {"seconds": time.process_time() - started})
    return Network.load(path)


def figures(networks: dict[str, list[Network]], clips: list[Clip]) -> dict[str, dict[str, list[float]]]:
    """Each variant's errors at 400 ms, and its cost, seed by seed."""
    scores = compare([network for runs in networks.values() for network in runs], clips)
    at, methods = scores["position_ms"].index(400), scores["methods"]
    return {
        variant: {
            ANGLE: [methods[run.name]["angle_summed_rad"][-1] for run in runs],
            "relative to the root, mm": [methods[run.name]["root_relative_mm"][at] for run in runs],
            "in the world, mm": [methods[run.name]["world_mm"][at] for run in runs],
            "million weights": [methods[run.name]["weights"] / 1e6 for run in runs],
            "seconds to train": [run.description["seconds"] for run in runs],
        }
        for variant, runs in networks.items()
    }


def change(found: dict[str, Any], variant: str, key: str) -> tuple[float, float]:
    """Mean and standard deviation in percent, pairing the runs of one seed."""
    changes = 100 * (np.divide(found[variant][key], found[AGAINST[variant]][key]) - 1)
    return changes.mean(), changes.std(ddof=1)


def table(found: dict[str, Any]) -> str:
    """Mean ± standard deviation over the seeds."""
    columns = list(found["vred"])
    rows = [["", *columns], ["---"] * (len(columns) + 1)]
    for variant, own in found.items():
        rows.append(
            [variant, *(f"{np.mean(own[key]):.3g} ± {np.std(own[key], ddof=1).round(6):.2g}" for key in own)]
        )
    for variant, other in AGAINST.items():
        cells = ["{:+.1f} ± {:.1f}%".format(*change(found, variant, key)) for key in columns[:3]]
        rows.append([f"{variant} against {other}", *cells, "", ""])
    return "\n".join(f"| {' | '.join(row)} |" for row in rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("--out", type=Path, default=Path("results/claims"))
    arguments = parser.parse_args()
    entries, data = list_recordings(arguments.data), load_recipe("vred").data
    for_training = [entry for entry in entries if entry.split != "test" and not data.excludes(entry.file)]
    clips = list(load_clips(arguments.data, for_training, ocp.read, print))
    networks = {name: [trained(name, seed, clips, arguments.out) for seed in SEEDS] for name in VARIANTS}
    for_test = [entry for entry in entries if entry.split == "test"]
    found = figures(networks, list(load_clips(arguments.data, for_test, ocp.read, print)))
    print(table(found))
    stored = {}
    for name in AGAINST:
        stored[f"training.{name}.change"], stored[f"training.{name}.sd"] = change(found, name, ANGLE)
    store_experiment("predictors", stored)


if __name__ == "__main__":
    main()
