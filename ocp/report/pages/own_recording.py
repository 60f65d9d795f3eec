"""Lays a motion over someone's own recording, on one normalized time."""

import numpy as np

from ocp.analysis.comparison import Comparison
from ocp.analysis.gait_cycles import GaitCycle
from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.report.drawing import colours
from ocp.report.html.charts import Chart, band_traces, line
from ocp.report.html.embedding import render
from ocp.trajectory.trajectory import Trajectory

_JOINTS = ("hip_flexion", "knee_angle", "ankle_angle")
_PERCENT = np.linspace(0, 100, 101)


def compare_cycles(
    motion: Trajectory, cycles: list[GaitCycle], recorded: Trajectory, recorded_cycles: list[GaitCycle]
) -> list[Comparison]:
    """Hip, knee and ankle of each leg that has a cycle in both, then the pelvis's height about its mean."""

    def curves(source: Trajectory, spans: list[GaitCycle], side: str, coordinate: str) -> Floats:
        signal = source.angle(coordinate)
        found = np.array([span.normalise(signal, len(_PERCENT)) for span in spans if span.side == side])
        if coordinate == "pelvis_tz":
            return np.asarray(100 * (found - found.mean(axis=1, keepdims=True)))
        return np.degrees(found)

    sides = [
        side for side in SIDES if all(side in {c.side for c in spans} for spans in (cycles, recorded_cycles))
    ]
    wanted = [(side, joint + SIDES[side], "degrees") for joint in _JOINTS for side in sides]
    comparisons = []
    for side, name, unit in [*wanted, (sides[0], "pelvis_tz", "cm")]:
        ours = curves(motion, cycles, side, name).mean(axis=0)
        theirs = curves(recorded, recorded_cycles, side, name)
        sd = theirs.std(axis=0, ddof=1) if len(theirs) > 1 else None
        comparisons.append(Comparison(name, unit, _PERCENT, ours, theirs.mean(axis=0), sd, len(theirs)))
    return comparisons


def comparison_page(title: str, comparisons: list[Comparison], span: str, found: str) -> str:
    """`found` says where in the recording the spans are."""
    charts = []
    for item in comparisons:
        colour = colours.SIDE["left" if item.name.endswith("_l") else "right"]
        traces = [*band_traces(item), line("result", item.curve, colour, item.x)]
        charts.append(Chart(item.name, item.unit, traces, f"% of the {span}"))
    return render(
        "own_recording.html", title=title, comparisons=comparisons, figures=charts, span=span, found=found
    )
