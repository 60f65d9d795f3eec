"""From a push recipe and trials to a folder of ONNX files."""

import hashlib
import json
import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from ocp.errors import InputError, check_version
from ocp.files import toml
from ocp.files.disk import AnyPath, read_bytes, replacing_file, writing_to
from ocp.files.ownership import check_not_foreign
from ocp.learning.push.pendulum.export import export_pendulum
from ocp.learning.push.pendulum.training import PendulumSettings, fit_pendulum
from ocp.learning.push.restoration.training import RestorationSettings, train_restoration
from ocp.learning.training.recipe import read_recipe, same_settings
from ocp.push.experiments.identification import identify
from ocp.push.experiments.protocols import Crowd, estimated_push, fit_follow_through
from ocp.push.experiments.trials import Trial

FORMAT_VERSION = 1  # of the record beside each part


class PushRecipe(toml.Schema):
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
    recorded = b"".join(trial.positions.tobytes() + trial.split.encode() for trial in trials)
    data = hashlib.sha256(recorded).hexdigest()
    for part in recipe.parts:
        if not os.path.lexists(folder / f"{part}.onnx"):
            check_not_foreign(folder / f"{part}.json", '"format_version"', '"settings"', '"data"')
    with writing_to(folder):
        folder.mkdir(parents=True, exist_ok=True)
    for part in recipe.parts:
        settings = recipe.restoration if part == "restoration" else recipe.pendulum
        path, record = folder / f"{part}.onnx", folder / f"{part}.json"
        if path.exists():
            if not _is_record_of(record, settings, data):
                raise InputError(
                    f"{path} is from another recipe or other data. Use another --out, or delete it."
                )
            say(f"Keeping {path}.")
            continue
        made_from = {"format_version": FORMAT_VERSION, "settings": settings.model_dump(), "data": data}
        with replacing_file(record) as new:
            new.write_text(json.dumps(made_from), encoding="utf-8")
        if part == "restoration":
            train_restoration(recipe.restoration, trials, path, say)
        else:
            _train_pendulum(recipe.pendulum, part, trials, path, say)


def _is_record_of(record: Path, settings: toml.Schema, data: str) -> bool:
    """A missing or damaged record is of nothing."""
    try:
        stored = json.loads(read_bytes(record)) if record.exists() else {}
        check_version(record, stored["format_version"], FORMAT_VERSION)
        return stored["data"] == data and same_settings(settings, stored["settings"])
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError):
        return False


def _train_pendulum(
    settings: PendulumSettings, protocol: str, trials: Sequence[Trial], path: Path, say: Callable[[str], None]
) -> None:
    training = [trial for trial in trials if trial.split == "train"]
    follow_through = fit_follow_through(training) if protocol == "released" else None
    say(f"Identifying the physical parameters for the {protocol} protocol.")
    parameters = identify(Crowd.of(training, follow_through, settings.frames))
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
