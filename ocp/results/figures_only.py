"""Summaries and words for the results whose audits have no limits: forecasts, plans and pushes."""

from collections.abc import Mapping
from typing import Any

from ocp.arrays import Floats
from ocp.figure import Figure
from ocp.nlp.ipopt import Outcome
from ocp.results.folder import heading

_NOT_SOLVED = {"status": "Not_Needed", "iterations": 0, "variables": 0, "constraints": 0, "cost": 0.0}
_UNITS = dict.fromkeys(("at", "horizon", "duration", "window"), " s") | dict.fromkeys(
    ("distance", "min_distance"), " m"
)


def summary_of(
    kind: str,
    inputs: Mapping[str, Any],
    outcome: Outcome | None,
    seconds: Mapping[str, float],
    audit: Mapping[str, Figure],
) -> dict[str, Any]:
    figures = {
        name: {key: getattr(figure, key) for key in ("description", "value", "unit", "time")}
        for name, figure in audit.items()
    }
    return heading(kind) | {
        "converged": True,
        "inputs": dict(inputs),
        "solver": {key: getattr(outcome, key) if outcome else usual for key, usual in _NOT_SOLVED.items()},
        "seconds": dict(seconds),
        "audit": {"figures": figures},
    }


def facts_of(summary: Mapping[str, Any]) -> dict[str, str]:
    """The summary in words, for the report."""
    solver, inputs = summary["solver"], summary["inputs"]
    facts = {
        name.replace("_", " ").capitalize(): _in_words(value) + _UNITS.get(name, "")
        for name, value in inputs.items()
    }
    if solver["variables"]:
        facts["Problem"] = f"{solver['variables']} variables, {solver['constraints']} constraints"
        facts["Solver"] = f"{solver['status']} after {solver['iterations']} iterations"
    times = (f"{spent:.3f} s to {what}" for what, spent in summary["seconds"].items() if spent)
    return facts | {"Time": ", ".join(times)}


def least(name: str, description: str, distances: Floats, time: Floats) -> Figure:
    return Figure(name, description, float(distances.min()), "m", None, float(time[distances.argmin()]))


def as_text(figures: Mapping[str, Figure]) -> str:
    """A line for each figure."""
    width = max(map(len, figures))
    return "\n".join(
        f"  {name:<{width}} {item.value:7.3f} {item.unit:<4} {item.description}"
        for name, item in figures.items()
    )


def _in_words(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return "; ".join(map(str, value)) or "none"
    return f"{value:.4g}" if isinstance(value, float) else str("none" if value is None else value)
