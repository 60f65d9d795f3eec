"""From a network and a folder of recordings to the tables of its errors."""

import json
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ocp.api.recordings import read
from ocp.errors import InputError, check_name
from ocp.formats.atomic import replacing_folder
from ocp.formats.disk import AnyPath
from ocp.formats.ownership import SUMMARY
from ocp.prediction.corpus import INDEX, SPLITS, list_recordings, load_clips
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
        return f"# {inputs['network']} on {', '.join(inputs['subjects'])}\n\n{markdown(self.summary)}"

    def save(self, folder: AnyPath) -> Path:
        with replacing_folder(folder) as new:
            (new / SUMMARY).write_text(json.dumps(self.summary, indent=2) + "\n", encoding="utf-8")
            (new / "tables.md").write_text(str(self), encoding="utf-8")
        return Path(folder).expanduser()


def evaluate(
    data: AnyPath, *, network: AnyPath = "vred", split: str = "test", progress: bool = True
) -> Evaluation:
    """Score a network, its refinements and the baselines on one split of `data`.

    A folder without an index.csv has no splits, and is scored whole.
    """

    def warn(message: str) -> None:
        print(message, file=sys.stderr, flush=True)

    check_name("split", split, SPLITS)
    predictor, entries = Predictor(network), list_recordings(data)
    if (Path(data).expanduser() / INDEX).is_file():
        entries = [entry for entry in entries if entry.split == split]
        if not entries:
            raise InputError(f"{Path(data, INDEX)} lists no recording of the split {split!r}.")
    subjects = sorted({entry.subject for entry in entries})
    if seen := set(subjects) & set(predictor.network.description.get("subjects", {}).get("train", ())):
        warn(f"The network was trained on subjects named {', '.join(sorted(seen))}, so this may flatter it.")
    scores = score(
        predictor, list(load_clips(data, entries, read, warn)), warn if progress else lambda _: None
    )
    inputs = {"network": predictor.network.name, "subjects": subjects}
    return Evaluation({"format_version": FORMAT_VERSION, "inputs": inputs, **scores})
