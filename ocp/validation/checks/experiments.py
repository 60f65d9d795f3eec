"""The figures of experiments that train networks, and so take too long to repeat in every validation."""

import json
from collections.abc import Mapping

from ocp.resources import data_file

_FOLDER = "validation/experiments"


def store_experiment(name: str, figures: Mapping[str, float]) -> None:
    """For the scripts in validation/, which run in a checkout."""
    content = {"format_version": 1, "figures": {key: round(float(x), 4) for key, x in figures.items()}}
    data_file(f"{_FOLDER}/{name}.json").write_text(json.dumps(content, indent=1) + "\n", encoding="utf-8")


def stored_figures() -> dict[str, float]:
    files = sorted(data_file(_FOLDER).glob("*.json"))
    return {key: x for file in files for key, x in json.loads(file.read_bytes())["figures"].items()}
