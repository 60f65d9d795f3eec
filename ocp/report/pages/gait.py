"""The gait report: the part of a trajectory's page that a gait laboratory prints."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from ocp.analysis.gait.analysis import GaitAnalysis
from ocp.analysis.gait.curves import ANGLES, KINETICS, QUANTITIES, MeanCurve
from ocp.analysis.gait.figures import FIGURES, Gait, written
from ocp.analysis.gait.norms import MARKER_PLANE_TILT, Norms
from ocp.report.html.cycle_plot import CyclePlot, Series

_LEAST_SPAN = {"degrees": 20, "N·m/kg": 0.6, "W/kg": 1.5, "body weights": 0.2}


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
    examples = {"angles": "knee_flexion", "kinetics": "knee_moment"}
    return {part: [_series(c) for c in curves if c.name == name] for part, name in examples.items()}
