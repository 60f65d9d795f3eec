"""Markers, force plates and events as an Intel C3D file of floats."""

from dataclasses import replace
from typing import Any

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, check_number
from ocp.files.disk import AnyPath, replacing_file
from ocp.formats.c3d.encoding import encode
from ocp.formats.c3d.layout import FULL_WORD, Layout
from ocp.formats.c3d.plates import USUAL_HALF_WIDTH
from ocp.formats.c3d.units import likely_unit
from ocp.formats.parsing import limits
from ocp.motion import Event, ForcePlate, Markers
from ocp.motion.calibration.units import unit_symbol
from ocp.motion.source import is_raw

FLOAT_SCALE = -0.01  # the sign says floats; the size is the step of the residuals
MEASURED = 1.0  # the least residual; a residual of 0 marks a computed point
PLATE_CHANNELS = ("Fx", "Fy", "Fz", "Mx", "My", "Mz")
QUADRANTS = np.array([[1, 1], [-1, 1], [-1, -1], [1, -1]])
PERSON_SIZE = 1.5  # metres


def write_c3d(markers: Markers, path: AnyPath) -> None:
    """In millimetres with z up, unless the markers are still in their file's own units and axes."""
    check_number("The frame rate", markers.fps, *limits.RATES)
    if not len(markers.positions) or not (markers.names or markers.outputs or markers.plates):
        raise InputError(f"Cannot write {path}: the recording is empty.")
    if is_raw(markers.source):
        unit, up = markers.source.unit, markers.source.up or ""
    else:
        markers, unit, up = _in_millimetres(markers), 0.001, "z"
    unit_name = unit_symbol(unit)
    # C3D starts on a whole frame from 1 on. Events move with the frames if that shifts the clock.
    skipped = max(0, round(markers.start * markers.fps))
    parameters = _point_parameters(markers, unit_name, up)
    parameters |= _event_parameters(markers.events, skipped / markers.fps - markers.start)
    points = _point_words(markers)
    analog: Floats = np.empty((len(points), 0))
    if markers.plates:
        analog, plate_parameters = _plates(markers, unit or _unit_from_spread(markers), unit_name, up)
        parameters |= plate_parameters
    layout = Layout(0, points.shape[1] // 4, analog.shape[1], FLOAT_SCALE)
    if max(layout.points, layout.analog_words) > FULL_WORD:
        raise InputError(f"Cannot write {path}: a C3D frame holds {FULL_WORD} points or analog samples.")
    data = encode(np.hstack([points, analog]), layout, markers.fps, skipped + 1, parameters)
    with replacing_file(path) as draft:
        draft.write_bytes(data)


def _in_millimetres(markers: Markers) -> Markers:
    plates = tuple(replace(plate, point=plate.point * 1000) for plate in markers.plates)
    return replace(markers, positions=markers.positions * 1000, plates=plates)


def _unit_from_spread(markers: Markers) -> float:
    seen = markers.positions[np.isfinite(markers.positions).all(axis=2)]
    return likely_unit(float(np.ptp(seen, axis=0).max()) if len(seen) else 0.0, PERSON_SIZE)


def _point_words(markers: Markers) -> Floats:
    points = np.concatenate([markers.positions, *(each[:, None] for each in markers.outputs.values())], 1)
    seen = np.isfinite(points).all(axis=2, keepdims=True)
    words = np.concatenate([np.where(seen, points, 0.0), np.where(seen, MEASURED, -1.0)], axis=2)
    return words.reshape(len(words), -1)


def _point_parameters(markers: Markers, unit_name: str, up: str) -> dict[str, Any]:
    labels = [*markers.names, *markers.outputs]
    parameters: dict[str, Any] = {"POINT:UNITS": unit_name, "FORCE_PLATFORM:USED": 0}
    if labels:
        parameters |= {"POINT:LABELS": labels, "POINT:DESCRIPTIONS": [""] * len(labels)}
    if markers.outputs:
        parameters["POINT:SCALARS"] = list(markers.outputs)
    if up:
        parameters["POINT:X_SCREEN"] = "+Y" if up.endswith("x") else "+X"
        parameters["POINT:Y_SCREEN"] = up.upper().rjust(2, "+")
    return parameters


def _event_parameters(events: tuple[Event, ...], shift: float) -> dict[str, Any]:
    if not events:
        return {}
    times = [event.time + shift for event in events]
    return {
        "EVENT:USED": len(events),
        "EVENT:LABELS": [event.label for event in events],
        "EVENT:CONTEXTS": [event.context for event in events],
        "EVENT:TIMES": [divmod(time, 60.0) if time >= 0 else (0.0, time) for time in times],
    }


def _plates(markers: Markers, metres: float, unit_name: str, up: str) -> tuple[Floats, dict[str, Any]]:
    """Type 2 plates, sampled at the multiple of the frame rate that is nearest the fastest one's rate."""
    plates = markers.plates
    rates = [(len(plate.time) - 1) / np.ptp(plate.time) for plate in plates if len(plate.time) > 1]
    per_frame = max(1, round(max(rates, default=0.0) / markers.fps))
    time = markers.start + np.arange(len(markers.positions) * per_frame) / (markers.fps * per_frame)
    axes = _plate_axes(plates, up)
    corners = [_corners(plate, axes, metres) for plate in plates]
    signals = [
        _resampled(_channels(plate, outline.mean(axis=0), axes, metres), plate.time, time, 1 / markers.fps)
        for plate, outline in zip(plates, corners, strict=True)
    ]
    labels = [f"{channel}{number}" for number in range(1, len(plates) + 1) for channel in PLATE_CHANNELS]
    return np.hstack(signals).reshape(len(markers.positions), -1), {
        "ANALOG:USED": len(labels),
        "ANALOG:LABELS": labels,
        "ANALOG:DESCRIPTIONS": [plate.name for plate in plates for _ in PLATE_CHANNELS],
        "ANALOG:UNITS": (["N"] * 3 + [f"N{unit_name}" if unit_name else ""] * 3) * len(plates),
        "ANALOG:SCALE": [1.0] * len(labels),
        "ANALOG:OFFSET": [0] * len(labels),
        "FORCE_PLATFORM:USED": len(plates),
        "FORCE_PLATFORM:TYPE": [2] * len(plates),
        "FORCE_PLATFORM:ZERO": [0, 0],
        "FORCE_PLATFORM:CORNERS": corners,
        "FORCE_PLATFORM:ORIGIN": np.zeros((len(plates), 3)),
        "FORCE_PLATFORM:CHANNEL": np.arange(1, len(labels) + 1).reshape(-1, len(PLATE_CHANNELS)),
    }


def _plate_axes(plates: tuple[ForcePlate, ...], up: str) -> Floats:
    """As rows, with z into the ground. Where `up` is not known, the ground pushes that way."""
    if up:
        index, sign = "xyz".index(up[-1]), -1 if up.startswith("-") else 1
    else:
        push = np.sum([plate.force.sum(axis=0) for plate in plates], axis=0)
        index = int(np.abs(push).argmax())
        sign = -1 if push[index] < 0 else 1
    z, x = -sign * np.eye(3)[index], np.eye(3)[(index + 1) % 3]
    return np.array([x, np.cross(z, x), z])


def _corners(plate: ForcePlate, axes: Floats, metres: float) -> Floats:
    """The plate's true outline is not kept, so this is a level one round all its centres of pressure."""
    local = plate.point @ axes.T
    middle = (local.min(axis=0) + local.max(axis=0)) / 2
    middle[2] = local[np.abs(plate.force @ axes[2]).argmax(), 2]
    half_size = np.maximum(np.ptp(local[:, :2], axis=0) / 2, USUAL_HALF_WIDTH / 2 / metres)
    return middle @ axes + (QUADRANTS * half_size) @ axes[:2]


def _channels(plate: ForcePlate, centre: Floats, axes: Floats, metres: float) -> Floats:
    moment = np.cross(plate.point - centre, plate.force) + plate.moment / metres
    return np.hstack([plate.force @ axes.T, moment @ axes.T])


def _resampled(values: Floats, known: Floats, wanted: Floats, reach: float) -> Floats:
    """More than `reach` beyond its own samples, a plate bears no load."""
    inside = (wanted > known[0] - reach) & (wanted < known[-1] + reach)
    return np.column_stack([np.interp(wanted, known, column) * inside for column in values.T])
