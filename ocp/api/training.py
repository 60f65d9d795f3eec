"""From a recipe and a folder of recordings to a network file."""

from dataclasses import replace
from importlib.util import find_spec
from pathlib import Path

from ocp.api.progress import saying, warn
from ocp.api.recordings import read
from ocp.errors import InputError, check_whole
from ocp.files.disk import AnyPath, as_path
from ocp.files.onnx_file import METADATA_KEY
from ocp.files.ownership import check_not_foreign
from ocp.interrupts import interruptible
from ocp.prediction.data.corpus import list_recordings, load_clips


@interruptible
def train(
    recipe: AnyPath,
    *,
    data: AnyPath,
    out: AnyPath | None = None,
    steps: int | None = None,
    progress: bool = True,
) -> Path:
    """Train a predictor, and return the ONNX file it is written to. It needs the extra `train`.

    A push recipe trains the parts of a push model, and their folder is returned.

    Args:
        recipe: a TOML file, or a shipped recipe's name.
        data: a folder of recordings.
        out: the folder for the network and a checkpoint, from which the same call resumes.
        steps: replaces the recipe's number, for a quick trial.
        progress: whether to show progress. Recordings that are left out are named on standard error either
            way.
    """
    if missing := [package for package in ("torch", "onnxscript") if find_spec(package) is None]:
        raise InputError(
            f"Training needs {' and '.join(missing)}: in the project's folder, pip install '.[train]'."
        )
    from ocp.learning.training.export import export
    from ocp.learning.training.loop import fit
    from ocp.learning.training.recipe import load_recipe, read_recipe

    say = saying(progress)
    file, document = read_recipe(recipe)
    folder = Path("results", f"{file.stem}-training") if out is None else as_path(out)
    if document.values.get("architecture") == "push":
        from ocp.learning.push.training import load_push_recipe, train_push
        from ocp.push.experiments.trials import load_trials

        if steps is not None:
            raise InputError("steps is for predictors. A push recipe has its own numbers for each part.")
        train_push(load_push_recipe(recipe), load_trials(data, read, test=False), folder, say)
        return folder

    chosen = load_recipe(recipe)
    path = folder / f"{chosen.name}.onnx"
    check_not_foreign(path, METADATA_KEY)
    if steps is not None:
        shorter = chosen.training.model_copy(update={"steps": check_whole("steps", steps, 1)})
        chosen = replace(chosen, training=shorter)
    entries = [entry for entry in list_recordings(data) if chosen.data.uses(entry)]
    if not any(entry.split == "train" for entry in entries):
        raise InputError(f"{data} holds no recording of the split 'train' that the recipe does not exclude.")
    known = {entry.category for entry in entries}
    if known != {""} and (absent := sorted(chosen.data.categories.keys() - known)):
        warn(f"No recording has the category {', '.join(absent)}, which the recipe gives a weight.")
    say(f"Reading {len(entries)} recordings.")
    clips = list(load_clips(data, entries, read, warn))
    trained = fit(chosen, clips, folder / "checkpoint.npz", say)

    say("Exporting to ONNX.")
    subjects = {
        split: sorted({c.entry.subject for c in clips if c.entry.split == split})
        for split in ("train", "val")
    }
    about = {"recipe": chosen.as_json(), "subjects": subjects}
    export(trained, path, about)
    return path
