"""Any recording as an offline HTML page of bounded size."""

from collections.abc import Mapping

import numpy as np

from ocp.arrays import Ints, spread
from ocp.motion import ForcePlate, Markers, Motion, Recording, Table
from ocp.report.drawing import colours
from ocp.report.html.charts import Chart, line
from ocp.report.html.embedding import numbers, render
from ocp.report.html.viewer import viewer_data
from ocp.report.scenes.recording import stage_recording

_POSES_PER_SECOND = 60
MOST_PLACEMENTS = 150_000  # poses times joints or markers, at about 45 bytes each
MOST_CHARTS, _MOST_CURVE_POINTS, _MOST_PLATE_CHARTS = 120, 2000, 12
_COMPONENT_COLOURS = (*colours.AXES, colours.SEAT)


def recording_page(recording: Recording, *, title: str, facts: Mapping[str, str]) -> str:
    """Playback or curves, to be saved as UTF-8. All text is shown as it is."""
    notes = list(recording.source.notes if recording.source else ())
    time, scene, columns = recording.time, None, []
    samples = spread(len(time), _MOST_CURVE_POINTS)
    if isinstance(recording, Table):
        columns = _column_charts(recording, samples)
        if len(columns) < len(recording.names):
            notes.append(f"Only the first {len(columns)} of {len(recording.names)} columns are drawn.")
        if len(samples) < len(time):
            notes.append(f"The curves show {len(samples)} of the {len(time)} rows.")
    else:
        frames = _frames(recording, notes)
        if isinstance(recording, Motion) or np.isfinite(recording.positions[frames]).any():
            scene = viewer_data(stage_recording(recording, frames))
        else:
            notes.append("There is nothing to play: no marker is seen.")
    plates = () if isinstance(recording, Motion) else recording.plates[:_MOST_PLATE_CHARTS]
    return render(
        "recording.html",
        title=title,
        facts=facts,
        notes=notes,
        scene=scene,
        time=numbers(time[samples], 6),
        plates=[_plate_chart(plate, recording, samples) for plate in plates],
        columns=columns,
        events=recording.events if isinstance(recording, Markers) else (),
    )


def _frames(recording: Motion | Markers, notes: list[str]) -> Ints:
    total = len(recording.time)
    smooth = min(total, int(total / recording.fps * _POSES_PER_SECOND) + 2)
    affordable = max(MOST_PLACEMENTS // max(len(recording.names), 1), 2)
    if affordable < smooth:
        notes.append(f"To keep this page small, playback blends between {affordable} of the {total} frames.")
    return spread(total, min(smooth, affordable))


def _column_charts(table: Table, samples: Ints) -> list[Chart]:
    charts = []
    for column, name in enumerate(table.names[:MOST_CHARTS]):
        components = table.values[samples, column].reshape(len(samples), -1).T
        traces = [
            # More decimals than usual, since a column may be of any size.
            line(str(index + 1), values, _COMPONENT_COLOURS[index % 4]) | {"y": numbers(values, 7)}
            for index, values in enumerate(components)
        ]
        charts.append(Chart(name, "", traces))
    return charts


def _plate_chart(plate: ForcePlate, recording: Recording, samples: Ints) -> Chart:
    traces = [
        line(name, np.interp(recording.time[samples], plate.time, force), colour)
        for name, force, colour in zip(("x", "y", "z (up)"), plate.force.T, colours.AXES, strict=True)
    ]
    return Chart(plate.name, "N", traces)
