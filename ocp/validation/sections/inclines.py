"""The default stairs and ramps over measured ones, which are read from the user's copy of the data."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ocp.analysis.comparison import Comparison
from ocp.analysis.gait_cycles import normalised
from ocp.body import Body
from ocp.errors import InputError
from ocp.synthesis import tasks
from ocp.trajectory.trajectory import Trajectory
from ocp.validation.checks.band_section import band_section
from ocp.validation.checks.matching import solved
from ocp.validation.checks.measured import Measured
from ocp.validation.checks.section import Check, Section

STAIRS_FILE, RAMPS_FILE = "reference/stairs/riener2002_stairs.csv", "reference/stairs/reznick2021_ramps.csv"
# Each joint's coordinate, and the sign that makes an extensor moment positive.
_JOINTS = {"hip": ("hip_flexion_r", -1), "knee": ("knee_angle_r", -1), "ankle": ("ankle_angle_r", -1)}
_RIENER = "Ten adults. Riener, Rabuffetti and Frigo, Gait & Posture 15:32, 2002; digitized means."
_REZNICK = "Ten adults on a treadmill at 1 m/s. Reznick et al., Scientific Data 8:282, 2021."
_AXIS, _UNTUNED = "% of the stride", "not used in tuning"


def stairs_section(data: Path | None) -> Section:
    title, table, bands, checks = "Synthesis: stairs", _table(data, STAIRS_FILE), {}, []
    if table is None:
        return Section(title, left_out=[f"Stairs against measured ones: it needs {STAIRS_FILE} in --data."])
    for way, direction, rise in (("up", "ascent", 0.17), ("down", "descent", -0.17)):
        overlays = _overlays(solved(tasks.stairs(Body(), rise=rise)), table[table["direction"] == direction])
        key, knee, moment = f"stairs.{way}", overlays[1], overlays[4]
        bands[key] = f"Riener, {way}: {_UNTUNED}", Measured(_RIENER, _AXIS, overlays)
        peak = float(moment.curve.max() / moment.mean.max())
        checks += [
            Check(f"{key}.knee", f"Stairs {way}, knee RMSE", knee.rmse, "°", most=11),
            Check(f"{key}.moment", f"Stairs {way}, peak knee moment over the measured", peak, "", 0.7, 1.3),
        ]
    method = (
        "The right leg on steps 0.17 m high and 0.29 m deep. Stride time and stance share are inputs, "
        "taken from the same study. The knee's tolerance is how far two laboratories differ."
    )
    return band_section(title, method, bands, checks, [])


def ramps_section(data: Path | None) -> Section:
    title, table, bands, checks = "Synthesis: ramps", _table(data, RAMPS_FILE), {}, []
    if table is None:
        return Section(title, left_out=[f"Ramps against measured ones: it needs {RAMPS_FILE} in --data."])
    for degrees in (-10, -5, 5, 10):
        gait = solved(tasks.gait(Body(), speed=1.0, slope=math.radians(degrees)))
        overlays, name = _overlays(gait, table[table["incline_deg"] == degrees]), f"Ramp of {degrees:+d}°"
        key = f"ramp.{'up' if degrees > 0 else 'down'}{abs(degrees)}"
        bands[key] = f"Reznick, {degrees:+d}°: {_UNTUNED}", Measured(_REZNICK, _AXIS, overlays)
        listing = float(np.degrees(np.abs(gait.angle("pelvis_list")).max()))
        checks += [
            Check(f"{key}.knee", f"{name}, knee RMSE", overlays[1].rmse, "°", most=7),
            Check(f"{key}.pelvis", f"{name}, largest sideways tilt of the pelvis", listing, "°", most=7),
        ]
    return band_section(title, "The right leg of the default gait at 1 m/s, on a slope.", bands, checks, [])


def _table(data: Path | None, file: str) -> Any:
    if data is None or not (data / file).is_file():
        return None
    try:
        table = np.genfromtxt(data / file, delimiter=",", names=True, dtype=None, encoding="utf-8")
        table[["percent", *(f"{joint}_{kind}_m" for joint in _JOINTS for kind in ("angle", "moment"))]]
    except (OSError, ValueError, KeyError, IndexError) as error:
        raise InputError(f"Cannot read {data / file}: {error}") from None
    return table


def _overlays(stride: Trajectory, rows: Any) -> list[Comparison]:
    """Hip, knee and ankle angles, and then their moments."""
    found = []
    for kind, unit in (("angle", "°"), ("moment", "N·m/kg")):
        for joint, (coordinate, sign) in _JOINTS.items():
            torque = sign * stride.tau[:, stride.body.index(coordinate)] / stride.body.mass
            ours = normalised(np.degrees(stride.angle(coordinate)) if kind == "angle" else torque, len(rows))
            column, name = f"{joint}_{kind}", joint if kind == "angle" else f"{joint} moment"
            sd = rows[f"{column}_sd"] if f"{column}_sd" in rows.dtype.names else None
            found.append(Comparison(name, unit, rows["percent"], ours, rows[f"{column}_m"], sd))
    return found
