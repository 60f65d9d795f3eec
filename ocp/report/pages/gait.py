"""The gait report: the part of a trajectory's page that a gait laboratory prints."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.analysis.gait.curves import ANGLES, KINETICS, QUANTITIES, MeanCurve
from ocp.analysis.gait.figures import FIGURES, Gait, written
from ocp.analysis.gait.norms import MARKER_PLANE_TILT, Norms
from ocp.analysis.gait.person import TrackedPerson
from ocp.report.html.cycle_plot import CyclePlot, Series

_LEAST_SPAN = {"degrees": 20, "N·m/kg": 0.6, "W/kg": 1.5, "body weights": 0.2}
_EXAMPLES = {"angles": "knee_flexion", "kinetics": "knee_moment"}
_SAME_SPEED = 0.05  # of the person's own


def gait_section(analysis: GaitAnalysis) -> dict[str, Any] | None:
    """What templates/gait.html shows; None for a motion that is no walk or run."""
    gait, norms, curves = analysis.gait, analysis.norms, analysis.curves
    if gait is None or norms is None:
        return None
    behind = {name: [Series("normal", "normal", band.mean, band.sd)] for name, band in norms.bands.items()}
    remarks = {name: norms.bands[name].remark if name in behind else "No normal band" for name in QUANTITIES}
    return {
        "figures": gait,
        "rows": _rows(gait, norms),
        "norms": norms,
        "footwork": analysis.footwork,
        "angles": _plots(ANGLES, curves, gait, behind, remarks),
        "kinetics": _plots(KINETICS, curves, gait, behind, remarks),
        "sources": _sources(curves),
        "tilt": MARKER_PLANE_TILT,
    }


def own_gait_section(analysis: GaitAnalysis, person: TrackedPerson) -> dict[str, Any] | None:
    """What templates/own_gait.html shows; None if the prediction is no walk or run."""
    gait, predicted = analysis.gait, {(curve.name, curve.side): curve for curve in analysis.curves}
    if gait is None:
        return None
    # Measured cycles come last, and so take the place of estimated ones.
    ordered = sorted(person.curves, key=lambda curve: curve.source == "measured")
    own = {(c.name, c.side): c.as_arrays() for c in ordered if (c.name, c.side) in predicted}
    behind: dict[str, list[Series]] = {}
    errors: dict[str, list[str]] = {}
    for (name, side), curve in sorted(own.items()):
        behind.setdefault(name, []).append(
            Series(f"own {side}", f"own {_label(curve)}", curve.mean, curve.sd)
        )
        rmse = np.sqrt(np.mean((predicted[name, side].mean - curve.mean) ** 2))
        errors.setdefault(name, []).append(f"{side} {rmse:.{1 if name in ANGLES else 2}f}")
    remarks = {name: f"RMSE: {', '.join(sides)}" for name, sides in errors.items()}
    shown = [predicted[key] for key in predicted if key in own]
    rows = [
        (
            about["title"],
            about["unit"],
            *(cell for side in ("left", "right") for cell in _pair(name, side, gait, person)),
        )
        for name, about in FIGURES.items()
        if name in person.figures.get("both", {})
    ]
    speed = person.figures.get("both", {}).get("speed", gait.speed)
    return {
        "name": person.name,
        "rows": rows,
        "other_speed": speed if abs(gait.speed - speed) > _SAME_SPEED * speed else None,
        "angles": _plots(ANGLES, shown, gait, behind, remarks),
        "kinetics": _plots(KINETICS, shown, gait, behind, remarks),
        "sources": {
            part: [*series, *behind.get(_EXAMPLES[part], [])] for part, series in _sources(shown).items()
        },
    }


def _pair(name: str, side: Any, gait: Gait, person: TrackedPerson) -> tuple[str, str]:
    own = person.figures.get(side, {}).get(name, math.nan)
    return written(name, getattr(getattr(gait, side), name)), written(name, own)


def _rows(gait: Gait, norms: Norms) -> list[tuple[str, ...]]:
    absent = "double_support" if gait.kind == "running" else "flight"
    return [
        (
            about["title"],
            about["unit"],
            *gait.cells(name),
            written(name, *norms.figures[name]) if name in norms.figures else "",
        )
        for name, about in FIGURES.items()
        if name != absent or getattr(gait, name) > 0
    ]


def _plots(
    names: Iterable[str],
    curves: Sequence[MeanCurve],
    gait: Gait,
    behind: Mapping[str, list[Series]],
    remarks: Mapping[str, str],
) -> dict[str, CyclePlot]:
    """Each of `names` that has `curves`, with those drawn over what is `behind` them."""
    foot_off = {"right": gait.right.stance, "left": gait.left.stance}
    marks = {side: percent for side, percent in foot_off.items() if not math.isnan(percent)}
    plots = {}
    for name in names:
        if series := [_series(curve) for curve in curves if curve.name == name]:
            title, unit, positive = QUANTITIES[name]
            series = [*behind.get(name, []), *series]
            axis = f"{unit}; + is {positive}"
            plots[name] = CyclePlot(title, axis, series, _LEAST_SPAN[unit], marks, remarks.get(name, ""))
    return plots


def _series(curve: MeanCurve) -> Series:
    return Series(f"{curve.side} {curve.source}", _label(curve), curve.mean, curve.sd)


def _label(curve: MeanCurve) -> str:
    return f"{curve.side}, {curve.source}: {curve.cycles} cycle{'s' * (curve.cycles != 1)}"


def _sources(curves: Sequence[MeanCurve]) -> dict[str, list[Series]]:
    """A curve of each kind that the angles and the kinetics have, for their legends."""
    return {part: [_series(c) for c in curves if c.name == name] for part, name in _EXAMPLES.items()}
