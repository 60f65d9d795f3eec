"""From networks and a folder of recordings to the tables of their errors."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ocp.api.progress import saying, warn
from ocp.api.recordings import read
from ocp.errors import InputError, check_name
from ocp.files.disk import AnyPath, as_path
from ocp.interrupts import interruptible
from ocp.prediction.data.corpus import INDEX, SPLITS, list_recordings, load_clips
from ocp.prediction.evaluation.cases import SECOND, shared_history
from ocp.prediction.evaluation.comparison import compare
from ocp.prediction.evaluation.comparison_tables import comparison_markdown
from ocp.prediction.evaluation.lineup import Choice, load_networks
from ocp.prediction.evaluation.markup import escaped
from ocp.prediction.evaluation.scoring import score
from ocp.prediction.evaluation.tables import markdown
from ocp.prediction.predictor import Predictor
from ocp.results.folder import heading, write_text, writing_folder


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """What `evaluate` returns. `str` gives its figures as Markdown tables.

    Attributes:
        summary: the contents of summary.json.
    """

    summary: dict[str, Any]

    def __repr__(self) -> str:
        return f"<Evaluation: {', '.join(self.summary['inputs']['networks'])}>"

    def __str__(self) -> str:
        inputs = self.summary["inputs"]
        title = escaped(f"{', '.join(inputs['networks'])} on {', '.join(inputs['subjects'])}")
        parts = [f"# {title}\n", "## Comparison\n", comparison_markdown(self.summary["comparison"])]
        for name, scores in self.summary["refinements"].items():
            parts += [f"## Goals and obstacles: {escaped(name)}\n", markdown(scores)]
        return "\n".join(parts)

    def save(self, folder: AnyPath) -> Path:
        """Write tables.md and summary.json to `folder`, whole or not at all.

        Args:
            folder: where to write. It may be new, empty, or an earlier result of the same kind.
        """
        with writing_folder(folder, self.summary) as new:
            write_text(new / "tables.md", str(self))
        return as_path(folder)


@interruptible
def evaluate(
    data: AnyPath,
    *,
    network: Choice | Sequence[Choice] = "vred",
    split: str | None = None,
    refine: bool | None = None,
    progress: bool = True,
) -> Evaluation:
    """Compare one network or several with the baselines, on the same windows of the same recordings.

    Args:
        data: a folder of recordings.
        network: a shipped network's name, an ONNX file, a list of those, or "all" for every shipped one.
            Files that share a name are listed by their paths.
        split: "test" (the default), "val" or "train". A folder without an index.csv has no splits, and is
            scored whole with a warning.
        refine: whether to add the tables with goals and obstacles, which take minutes. It is on by default
            for a single network.
        progress: whether to show progress on standard error.
    """
    return evaluated(data, network, split, refine, saying(progress), warn)


def evaluated(
    data: AnyPath,
    network: Choice | Sequence[Choice],
    split: str | None,
    refine: bool | None,
    say: Callable[[str], None],
    warn: Callable[[str], None],
) -> Evaluation:
    """`say` gets the progress, and `warn` what was left out or may mislead."""
    chosen = check_name("split", "test" if split is None else split, SPLITS)
    (networks, names), entries = load_networks(network), list_recordings(data)
    if (as_path(data) / INDEX).is_file():
        entries = [entry for entry in entries if entry.split == chosen]
        if not entries:
            raise InputError(f"{Path(data, INDEX)} lists no recording of the split {chosen!r}.")
    elif split is not None:
        raise InputError(f"{data} has no {INDEX}, so it has no split {split!r}. Without one, all is scored.")
    else:
        warn(
            f"{data} has no {INDEX}, so all its recordings are scored, even any that a network learned from."
        )
    subjects = sorted({entry.subject for entry in entries})
    for name, one in zip(names, networks, strict=True):
        if seen := sorted(set(subjects) & set(one.description.get("subjects", {}).get("train", ()))):
            warn(
                f"The network {name} was trained on subjects named {', '.join(seen)}, so this may flatter it."
            )
    say(f"Reading {len(entries)} recordings.")
    history = shared_history(networks)
    clips = list(load_clips(data, entries, read, warn, frames=history + SECOND))
    say(f"Forecasting with {', '.join(names)}.")
    comparison = compare(networks, clips, names)
    names = comparison["networks"]

    refined = zip(names, networks, strict=True) if (len(networks) == 1 if refine is None else refine) else ()
    figures = {
        "inputs": {"networks": names, "subjects": subjects},
        "comparison": comparison,
        "refinements": {name: score(Predictor(one), clips, say, history) for name, one in refined},
    }
    return Evaluation(heading("evaluation") | figures)
