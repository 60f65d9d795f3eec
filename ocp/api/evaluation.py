"""From networks and a folder of recordings to the tables of their errors."""

import json
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ocp.api.recordings import read
from ocp.errors import InputError, check_name
from ocp.formats.atomic import replacing_folder
from ocp.formats.disk import AnyPath, as_path
from ocp.formats.ownership import SUMMARY
from ocp.prediction.corpus import INDEX, SPLITS, list_recordings, load_clips
from ocp.prediction.evaluation.cases import SECOND, shared_history
from ocp.prediction.evaluation.comparison import compare
from ocp.prediction.evaluation.comparison_tables import comparison_markdown
from ocp.prediction.evaluation.lineup import Choice, load_networks
from ocp.prediction.evaluation.markup import as_text
from ocp.prediction.evaluation.scoring import score
from ocp.prediction.evaluation.tables import markdown
from ocp.prediction.predictor import Predictor

FORMAT_VERSION = 1


@dataclass(frozen=True, eq=False, repr=False)
class Evaluation:
    """`summary` holds the figures, and `str` gives them as Markdown tables."""

    summary: dict[str, Any]

    def __str__(self) -> str:
        inputs = self.summary["inputs"]
        title = as_text(f"{', '.join(inputs['networks'])} on {', '.join(inputs['subjects'])}")
        parts = [f"# {title}\n", "## Comparison\n", comparison_markdown(self.summary["comparison"])]
        alone = {inputs["networks"][0]: self.summary} if "table_1" in self.summary else {}
        for name, scores in self.summary.get("refinements", alone).items():
            parts += [f"## Goals and obstacles: {as_text(name)}\n", markdown(scores)]
        return "\n".join(parts)

    def save(self, folder: AnyPath) -> Path:
        with replacing_folder(folder) as new:
            (new / SUMMARY).write_text(json.dumps(self.summary, indent=2) + "\n", encoding="utf-8")
            (new / "tables.md").write_text(str(self), encoding="utf-8")
        return as_path(folder)


def evaluate(
    data: AnyPath,
    *,
    network: Choice | Sequence[Choice] = "vred",
    split: str = "test",
    refine: bool | None = None,
    progress: bool = True,
) -> Evaluation:
    """Compare one network or several with the baselines, on the same windows of one split of `data`.

    "all" stands for every shipped network. `refine` adds the slow tables with goals and obstacles, and is on
    by default for a single network. A folder without an index.csv has no splits, and is scored whole.
    """

    def warn(message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    return evaluated(data, network, split, refine, warn if progress else lambda _: None, warn)


def evaluated(
    data: AnyPath,
    network: Choice | Sequence[Choice],
    split: str,
    refine: bool | None,
    say: Callable[[str], None],
    warn: Callable[[str], None],
) -> Evaluation:
    """`say` gets the progress, and `warn` what was left out or may mislead."""
    check_name("split", split, SPLITS)
    (networks, names), entries = load_networks(network), list_recordings(data)
    if (as_path(data) / INDEX).is_file():
        entries = [entry for entry in entries if entry.split == split]
        if not entries:
            raise InputError(f"{Path(data, INDEX)} lists no recording of the split {split!r}.")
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

    inputs: dict[str, Any] = {"networks": names, "subjects": subjects}
    summary = {"format_version": FORMAT_VERSION, "inputs": inputs, "comparison": comparison}
    if len(networks) == 1:
        inputs["network"] = networks[0].name
        if refine is None or refine:
            summary |= score(Predictor(networks[0]), clips, say, history)
    elif refine:
        summary["refinements"] = {
            name: score(Predictor(one), clips, say, history)
            for name, one in zip(names, networks, strict=True)
        }
    return Evaluation(summary)
