"""From a push recipe and trials to a folder of ONNX files."""

import hashlib
import json
import math
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from ocp.errors import InputError
from ocp.formats import toml
from ocp.formats.disk import AnyPath, read_bytes, replacing_file, writing_to
from ocp.learning.push.pendulum_export import export_pendulum
from ocp.learning.push.pendulum_training import PendulumSettings, fit_pendulum
from ocp.learning.push.restoration import RestorationSettings, train_restoration
from ocp.learning.recipe import read_recipe
from ocp.push.identification import identify
from ocp.push.protocols import Crowd, estimated_push, fit_follow_through
from ocp.push.trials import Trial


class PushRecipe(toml.Model):
    """Each of `parts` becomes a file of that name. `impulse` and `released` are the two protocols."""

    architecture: Literal["push"]
    parts: tuple[Literal["impulse", "released", "restoration"], ...] = Field(
        ("impulse", "restoration"), min_length=1
    )
    pendulum: PendulumSettings = PendulumSettings.model_validate({})
    restoration: RestorationSettings = RestorationSettings.model_validate({})


def load_push_recipe(recipe: AnyPath) -> PushRecipe:
    document = read_recipe(recipe)[1]
    for name, settings in (("pendulum", PendulumSettings), ("restoration", RestorationSettings)):
        document.table(name).validate(settings)  # one by one, an error names its line
    return document.validate(PushRecipe, ["format_version"])


def train_push(recipe: PushRecipe, trials: Sequence[Trial], folder: Path, say: Callable[[str], None]) -> None:
    """A part that the folder holds from the same settings and trials is kept."""
    data = hashlib.sha256(b"".join(trial.positions.tobytes() + trial.split.encode() for trial in trials))
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for part in recipe.parts:
        settings = recipe.restoration if part == "restoration" else recipe.pendulum
        made_from = json.dumps(
            {"format_version": 1, "settings": settings.model_dump(), "data": data.hexdigest()}
        )
        path, record = folder / f"{part}.onnx", folder / f"{part}.json"
        if path.exists():
            if not record.exists() or read_bytes(record) != made_from.encode():
                raise InputError(
                    f"{path} is from another recipe or other data. Use another --out, or delete it."
                )
            say(f"Keeping {path}.")
            continue
        with replacing_file(record) as new:
            new.write_text(made_from, encoding="utf-8")
        if part == "restoration":
            train_restoration(recipe.restoration, trials, path, say)
        else:
            _train_pendulum(recipe.pendulum, part, trials, path, say)


def _train_pendulum(
    settings: PendulumSettings, protocol: str, trials: Sequence[Trial], path: Path, say: Callable[[str], None]
) -> None:
    training = [trial for trial in trials if trial.split == "train"]
    follow_through = fit_follow_through(training) if protocol == "released" else None
    say(f"Identifying the physical parameters for the {protocol} protocol.")
    parameters, _ = identify(Crowd.of(training, follow_through, settings.frames))
    networks, error = fit_pendulum(settings, parameters, trials, follow_through, say)
    pushes = [estimated_push(trial) for trial in training]
    seen = {
        "impulse": [push.impulse for push in pushes],
        "duration": [push.duration for push in pushes],
        "mass": [mass for trial in training for mass in trial.masses],
    }
    description: dict[str, Any] = {
        "protocol": protocol,
        "parameters": parameters._asdict(),
        "follow_through": follow_through,
        "ranges": {name: [math.floor(100 * min(values)) / 100, max(values)] for name, values in seen.items()},
        "recipe": settings.model_dump(),
        "validation_error": error,
    }
    say("Exporting to ONNX.")
    export_pendulum(networks, 2 * settings.width, description, path)
