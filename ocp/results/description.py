"""What a recording holds, for programs and for people."""

from dataclasses import asdict
from typing import Any

import numpy as np

from ocp.motion import Markers, Motion, Recording, Source, Table
from ocp.motion.calibration import unit_name
from ocp.motion.gaps import missing


def describe(recording: Recording) -> dict[str, Any]:
    """Plain values for JSON. `unit`, `up` and `floor` are those of the file."""
    time, source = recording.time, recording.source or Source("")
    outputs = list(recording.outputs) if isinstance(recording, Markers) else []
    gaps, plates = {}, []
    if not isinstance(recording, Motion):
        counts = zip(recording.names, missing(recording).sum(axis=0).tolist(), strict=True)
        gaps = {name: count for name, count in counts if count}
        plates = [
            {"name": plate.name, "peak_force": float(np.linalg.norm(plate.force, axis=1).max(initial=0))}
            for plate in recording.plates
        ]
    return {
        "format_version": 1,
        "format": source.format,
        "kind": type(recording).__name__.lower(),
        "frames": len(time),
        "fps": _frame_rate(recording),
        "start": float(time[0]) if len(time) else 0.0,
        "duration": float(time[-1] - time[0]) if len(time) else 0.0,
        # A C3D's points include the model outputs, as other readers count them.
        "names": [*recording.names, *outputs],
        "outputs": outputs,
        "unit": None if source.unit is None else unit_name(source.unit),
        "metres_per_unit": source.unit,
        "up": source.up,
        "floor": source.floor,
        "missing_samples": sum(gaps.values()),
        "gaps": gaps,
        "plates": plates,
        "events": [asdict(event) for event in recording.events] if isinstance(recording, Markers) else [],
        "notes": list(source.notes),
    }


def facts(recording: Recording) -> dict[str, str]:
    """The description as labelled lines, without its notes and without what does not apply."""
    about = describe(recording)
    rate = "" if about["fps"] is None else f" at {about['fps']:.6g} Hz"
    names = {"motion": "Joints", "markers": "Markers", "table": "Columns"}[about["kind"]]
    lines = {
        "Format": about["format"].upper(),
        "Frames": f"{about['frames']}{rate}, {about['duration']:.2f} s from t = {about['start']:.6g} s",
        "Unit": about["unit"],
        "Up axis": about["up"],
        "Floor": None if about["floor"] is None else f"{about['floor']:g} m",
        names: _counted(list(recording.names)),
        "Outputs": _counted(about["outputs"]),
        "Gaps": _counted([f"{name} ({count} missing)" for name, count in about["gaps"].items()]),
        "Plates": _counted(
            [f"{plate['name']} (peak {plate['peak_force']:.0f} N)" for plate in about["plates"]]
        ),
        "Events": _counted(
            ["{context} {label} at {time:.3f} s".format(**e).strip() for e in about["events"]]
        ),
    }
    return {label: text for label, text in lines.items() if text}


def _counted(items: list[str]) -> str:
    return f"{len(items)}: {', '.join(items)}" if items else ""


def _frame_rate(recording: Recording) -> float | None:
    """A table's is its mean rate, and it has none with a single row."""
    if not isinstance(recording, Table):
        return float(recording.fps)
    duration = float(np.ptp(recording.time)) if len(recording.time) else 0.0
    return round((len(recording.time) - 1) / duration, 6) if duration else None
