"""Lays a motion over someone's own recording, on one normalized time."""

from dataclasses import replace

import numpy as np

from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.report.bands import Comparison
from ocp.report.charts import band_charts
from ocp.report.embedding import render
from ocp.synthesis.gait_cycles import GaitCycle
from ocp.synthesis.trajectory import Trajectory

_JOINTS = ("hip_flexion", "knee_angle", "ankle_angle")
_POINTS = [f"{side}_{joint}" for joint in ("shoulder", "hip", "knee", "ankle") for side in SIDES]
_MOVING, _STILL = 0.1, 0.02  # share of the peak speed; m/s
_PERCENT = np.linspace(0, 100, 101)


def whole_movement(motion: Trajectory, name: str) -> list[GaitCycle]:
    """For each side, the span in which shoulders and legs move at more than a tenth of their peak speed."""
    points = motion.body.positions(motion.q, _POINTS)
    speed = np.linalg.norm(np.gradient(points, motion.time, axis=0), axis=2).mean(axis=1)
    if speed.max() < _STILL:
        raise InputError(f"Nothing moves in the {name}, so there is nothing to compare.")
    first, last = np.flatnonzero(speed > _MOVING * speed.max())[[0, -1]]
    return [GaitCycle(side, np.arange(max(first - 1, 0), last + 1)) for side in SIDES]


def compare_cycles(
    motion: Trajectory, cycles: list[GaitCycle], recorded: Trajectory, recorded_cycles: list[GaitCycle]
) -> list[Comparison]:
    """Hip, knee and ankle of each leg that has a cycle in both, then the pelvis's height about its mean."""

    def curves(source: Trajectory, spans: list[GaitCycle], side: str, coordinate: str) -> Floats:
        signal = source.q[:, source.body.index(coordinate)]
        found = np.array([span.normalise(signal, len(_PERCENT)) for span in spans if span.side == side])
        return (
            100 * (found - found.mean(axis=1, keepdims=True))
            if coordinate == "pelvis_tz"
            else np.degrees(found)
        )

    sides = [
        side for side in SIDES if all(side in {c.side for c in spans} for spans in (cycles, recorded_cycles))
    ]
    if not sides:
        raise InputError("No leg has a whole gait cycle in both the result and the recording.")
    wanted = [(side, joint + SIDES[side], "degrees") for joint in _JOINTS for side in sides]
    comparisons = []
    for side, coordinate, unit in [*wanted, (sides[0], "pelvis_tz", "cm")]:
        ours, theirs = (
            curves(motion, cycles, side, coordinate),
            curves(recorded, recorded_cycles, side, coordinate),
        )
        band = theirs.mean(axis=0), theirs.std(axis=0)
        comparisons.append(Comparison(coordinate, unit, len(theirs), _PERCENT, ours.mean(axis=0), *band))
    return comparisons


def comparison_page(title: str, comparisons: list[Comparison], span: str) -> str:
    charts = []
    for item in comparisons:
        (chart,) = band_charts(
            [replace(item, coordinate=item.coordinate.replace("pelvis_tz", "pelvis_r"))], ""
        )
        chart.traces[-1]["name"] = "result"
        charts.append(replace(chart, title=item.coordinate, x_label=f"% of the {span}"))
    return render("own_recording.html", title=title, comparisons=comparisons, figures=charts, span=span)
