"""The normal bands for a gait, and the ways in which they do not fit it."""

import json
import math
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from ocp.analysis.gait.figures import Gait
from ocp.analysis.gait.steps import TURNING, StepsTaken
from ocp.arrays import Floats
from ocp.body import Body
from ocp.resources import data_file

# Degrees by which the plane of the pelvis markers (ASIS and PSIS) slopes forward when our pelvis is level.
MARKER_PLANE_TILT = 7.0
_FROM_MARKER_PLANE = ("pelvis_tilt", "hip_flexion")
_STEEP = math.radians(3)
_UNSTEADY = 0.1  # the SD of the strides' speeds over their mean
_BEYOND_RUNNING = 0.25  # m/s outside the measured speeds


@dataclass(frozen=True, eq=False)
class Band:
    """At even steps from 0 to 100 % of the cycle. `remark` says how it differs from the other bands."""

    mean: Floats
    sd: Floats | None
    remark: str = ""


@dataclass(frozen=True, eq=False)
class Norms:
    """`figures` are (mean, SD) by name. `misfits` has a sentence for each way in which they do not fit."""

    description: str
    figures: dict[str, tuple[float, float]]
    bands: dict[str, Band]
    credits: list[str]
    misfits: list[str]


@cache
def band_file(name: str) -> dict[str, Any]:
    """One of the files that validation/make_bands.py writes."""
    return json.loads(data_file(f"validation/bands/{name}.json").read_text(encoding="utf-8"))


def norms_for(gait: Gait, footwork: StepsTaken, body: Body) -> Norms:
    norms = _running(gait.speed) if gait.kind == "running" else _walking(gait.speed)
    norms.misfits.extend([*_of_person(body), *_of_path(footwork)])
    return norms


def _walking(speed: float) -> Norms:
    adults, children = band_file("gait_walking"), band_file("gait_children")
    bands = {name: _band(band, "Band: children") for name, band in children["curves"].items()}
    bands |= {name: _band(band) for name, band in adults["curves"].items()}
    for name in _FROM_MARKER_PLANE:
        remark = f"Band lowered by {MARKER_PLANE_TILT:g}°"
        bands[name] = Band(bands[name].mean - MARKER_PLANE_TILT, bands[name].sd, remark)
    figures = {name: (entry["mean"], entry["sd"]) for name, entry in adults["figures"].items()}
    usual, sd = figures["speed"]
    description = (
        f"The grey bands are the mean ± SD of {adults['people']} healthy adults walking over level ground at "
        f"{usual} ± {sd} m/s. Those of the ground forces and the hip abductor moment are from "
        f"{children['people']} children at the same speed for their size."
    )
    misfits = []
    if abs(speed - usual) > 2 * sd:
        misfits.append(
            f"The speed, {speed:.2f} m/s, is outside their {usual - 2 * sd:.2f} to {usual + 2 * sd:.2f} m/s. "
            f"{'Slower' if speed < usual else 'Faster'} walking has "
            f"{'smaller' if speed < usual else 'larger'} angles, moments and powers in anyone."
        )
    return Norms(description, figures, bands, [adults["credit"], children["credit"]], misfits)


def _running(speed: float) -> Norms:
    runners = band_file("gait_running")
    groups, speeds = runners["speeds"], [group["speed"] for group in runners["speeds"]]
    nearest = float(np.clip(speed, speeds[0], speeds[-1]))
    weights = np.array([np.interp(nearest, speeds, row) for row in np.eye(len(speeds))])

    def blend(part: str, name: str, key: str) -> Any:
        values = [group[part][name][key] for group in groups]
        return None if values[0] is None else weights @ np.array(values)

    figures = {
        name: (blend("figures", name, "mean"), blend("figures", name, "sd")) for name in groups[0]["figures"]
    }
    bands = {}
    for name in groups[0]["curves"]:
        sd = blend("curves", name, "sd")
        bands[name] = Band(blend("curves", name, "mean"), sd, "Normal mean only" if sd is None else "")
    description = (
        f"The grey bands are the mean ± SD of {runners['people']} runners, all but one of them men, on a "
        f"level treadmill at {nearest:.2f} m/s, interpolated between {', '.join(map(str, speeds))} m/s."
    )
    misfits = []
    if abs(speed - nearest) > _BEYOND_RUNNING:
        misfits.append(f"The speed, {speed:.2f} m/s, is outside their {speeds[0]} to {speeds[-1]} m/s.")
    return Norms(description, figures | {"speed": (nearest, math.nan)}, bands, [runners["credit"]], misfits)


def _band(entry: dict[str, list[float]], remark: str = "") -> Band:
    return Band(np.array(entry["mean"]), np.array(entry["sd"]), remark)


def _of_person(body: Body) -> list[str]:
    adults, misfits = band_file("gait_walking"), []
    for name, value, unit in (("height", body.height, "m"), ("mass", body.mass, "kg")):
        least, most = adults[name]
        if not least <= value <= most:
            child = " A child needs norms for their age." if name == "height" and value < least else ""
            misfits.append(
                f"The person's {name}, {value:.3g} {unit}, is outside the {least:.3g} to {most:.3g} {unit} "
                f"of the measured adult walkers.{child}"
            )
    if body.conditions:
        misfits.append("The measured people had no load, weak joint or brace.")
    return misfits


def _of_path(footwork: StepsTaken) -> list[str]:
    strides, misfits = footwork.cycles, []
    if not strides:
        return []
    travel = np.array([stride.travel for stride in strides])
    incline = np.median(np.abs(np.arctan2(travel[:, 2], np.linalg.norm(travel[:, :2], axis=1))))
    if incline > _STEEP:
        misfits.append(f"The path rises or falls at {math.degrees(incline):.0f}°, and theirs was level.")
    if (turn := np.median([abs(stride.turn) for stride in strides])) > TURNING / 2:
        misfits.append(f"The path turns by {math.degrees(turn):.0f}° a stride, and theirs was straight.")
    if np.median([stride.travel @ stride.ahead for stride in strides]) < 0:
        misfits.append("This person goes backwards.")
    speeds = np.linalg.norm(travel, axis=1) / [stride.time for stride in strides]
    if not footwork.strides:
        misfits.append("The only cycle ends at a standstill, and they kept a steady pace.")
    elif speeds.std() > _UNSTEADY * speeds.mean():
        misfits.append(
            f"The speed varies from {speeds.min():.2f} to {speeds.max():.2f} m/s; theirs was steady."
        )
    return misfits
