"""What the result folders of a forecast and of a plan have in common."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from ocp.api.summary import FORMAT_VERSION
from ocp.errors import InputError
from ocp.figure import Figure
from ocp.formats.atomic import replacing_folder
from ocp.formats.bvh import write_bvh
from ocp.formats.disk import AnyPath, as_path
from ocp.formats.npz import write_npz
from ocp.formats.ownership import SUMMARY
from ocp.motion import Motion
from ocp.prediction.forecast import Forecast


def summarize(
    kind: str,
    forecast: Forecast,
    recording: Motion,
    settings: Mapping[str, Any],
    figures: Mapping[str, Figure],
) -> dict[str, Any]:
    solver = {"status": "Not_Needed", "iterations": 0, "variables": 0, "constraints": 0, "cost": 0.0}
    if forecast.solution is not None:
        outcome = forecast.solution.outcome
        solver = {key: getattr(outcome, key) for key in solver} | {"iterations": forecast.iterations}
    inputs = {
        "recording": (recording.source and recording.source.path) or None,
        "at": round(float(forecast.observed.time[-1]), 9),
        "horizon": forecast.horizon,
        "network": forecast.network,
        "costs": list(map(repr, forecast.costs)),
        "constraints": list(map(repr, forecast.constraints)),
    }
    entries = {
        name: {key: getattr(figure, key) for key in ("description", "value", "unit", "time")}
        for name, figure in figures.items()
    }
    return {
        "format_version": FORMAT_VERSION,
        "kind": kind,
        "converged": True,
        "inputs": inputs | dict(settings),
        "solver": solver,
        "seconds": dict(forecast.seconds),
        "audit": {"figures": entries},
    }


def facts_of(summary: Mapping[str, Any]) -> dict[str, str]:
    """The summary in words, for the report."""
    solver, seconds = summary["solver"], summary["seconds"]
    facts = {
        name.replace("_", " ").capitalize(): _in_words(value) for name, value in summary["inputs"].items()
    }
    if solver["variables"]:
        facts["Problem"] = f"{solver['variables']} variables, {solver['constraints']} constraints"
        facts["Solver"] = f"{solver['status']} after {solver['iterations']} iterations"
    return facts | {"Time": f"{seconds['build']:.3f} s to build, {seconds['solve']:.3f} s to solve"}


def write_folder(
    folder: AnyPath, motion: Motion, arrays: Mapping[str, ArrayLike], summary: Mapping[str, Any], page: str
) -> Path:
    """`arrays` join those of the motion in motion.npz."""
    check_keeps_input(folder, summary["inputs"]["recording"])
    with replacing_folder(folder) as new:
        write_npz(motion, new / "motion.npz", arrays)
        write_bvh(motion, new / "motion.bvh")
        (new / SUMMARY).write_text(json.dumps(summary, indent=2, allow_nan=False) + "\n", encoding="utf-8")
        # A file's name may hold bytes that are not text.
        (new / "report.html").write_text(page, encoding="utf-8", errors="replace")
    return as_path(folder)


def check_keeps_input(folder: AnyPath, recording: str | None) -> None:
    """Replacing a result removes its motion files, and one of those may be the recording."""
    source = as_path(recording or "").resolve()
    if source.stem == "motion" and as_path(folder).resolve() in source.parents[:2]:
        raise InputError(f"Cannot write to {folder}: the recording was read from it. Choose another folder.")


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(map(str, value)) or "none"
    return f"{value:.4g}" if isinstance(value, float) else str("none" if value is None else value)
