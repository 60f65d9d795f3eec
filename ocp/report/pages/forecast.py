"""A forecast or a plan as one offline HTML page."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import scipy

from ocp.arrays import Floats
from ocp.figure import Figure
from ocp.report.drawing import colours
from ocp.report.drawing.obstacle_shapes import shape_of
from ocp.report.drawing.stage import Solid, Surface
from ocp.report.html.charts import Chart, Trace, line
from ocp.report.html.embedding import numbers, render
from ocp.report.html.viewer import viewer_data
from ocp.report.scenes.forecast import Doubt, Version, stage_forecast
from ocp.world.obstacles import Obstacle

_CAPTION = (
    "Each ball should hold its joint (pelvis, head, wrists and ankles) in {:g} of 100 such moments. "
    "The thin figures are other futures that could follow from the same second."
)
_DISCS = 4
_CIRCLE = np.column_stack([wave(np.linspace(0, 2 * np.pi, 49)) for wave in (np.cos, np.sin)])


def forecast_page(
    versions: Sequence[Version],
    *,
    title: str,
    verdict: str,
    opening: float,
    doubt: Doubt | None,
    obstacles: Sequence[Obstacle],
    goals: Sequence[Floats],
    curves: Sequence[Chart],
    audit: Sequence[Figure],
    facts: Mapping[str, str],
) -> str:
    """Playback from the time `opening`, the paths from above, `curves` and the audit, as UTF-8 text."""
    paths = np.concatenate([version.path for version in versions])
    region = np.append(paths.min(axis=0) - 1, 0), np.append(paths.max(axis=0) + 1, 2.5)
    shapes = [shape_of(obstacle, region) for obstacle in obstacles]
    scene = stage_forecast(versions, shapes, goals, doubt, opening)
    return render(
        "forecast.html",
        title=title,
        verdict=verdict,
        caption=doubt and _CAPTION.format(100 * doubt.probability),
        scene=viewer_data(scene),
        time=numbers(scene.time, 6),
        top_view=[_top_view(versions, shapes, goals, doubt)],
        curves=curves,
        audit=audit,
        facts=facts,
    )


def curve(
    name: str, colour: str, time: Floats, values: Floats, page_time: Floats, dash: str = "solid"
) -> Trace:
    """Values at some of the page's times, as a trace that gets the cursor."""
    padded = np.interp(page_time, time, values)
    padded[(page_time < time[0] - 1e-3) | (page_time > time[-1] + 1e-3)] = np.nan
    return line(name, padded, colour, line={"color": colour, "dash": dash})


def _top_view(
    versions: Sequence[Version],
    shapes: Sequence[Solid | Surface],
    goals: Sequence[Floats],
    doubt: Doubt | None,
) -> Chart:
    fill = {"fill": "toself", "fillcolor": colours.OBSTACLE, "hoverinfo": "skip", "showlegend": False}
    traces = [
        line("obstacle", outline[:, 1], colours.OBSTACLE, outline[:, 0], **fill)
        for shape in shapes
        for outline in _footprints(shape)
    ]
    traces = ([] if doubt is None else _doubt_from_above(doubt)) + traces
    for version in versions:
        style = {"color": version.colour, "dash": "solid" if version.actor.shown else "dot"}
        traces.append(
            line(version.actor.name, version.path[:, 1], version.colour, version.path[:, 0], line=style)
        )
    if goals:
        x, y = np.transpose(goals)[:2]
        marker = {"color": colours.GOAL, "size": 10, "symbol": "x"}
        traces.append(line("Goal", y, colours.GOAL, x, mode="markers", marker=marker))
    return Chart(
        "The paths of the pelvis and of any robot, from above", "y (m)", traces, "x (m)", is_map=True
    )


def _doubt_from_above(doubt: Doubt) -> list[Trace]:
    """The pelvis's region at a few even times, and its path in each sample."""

    def together(name: str, colour: str, paths: Iterable[Floats], **style: Any) -> Trace:
        x, y = np.concatenate([np.vstack([path, [np.nan, np.nan]]) for path in paths]).T
        return line(name, y, colour, x, line={"color": colour, "width": 1}, hoverinfo="skip", **style)

    frames = np.unique(np.linspace(0, len(doubt.radii) - 1, _DISCS + 1).round().astype(int)[1:])
    discs = (doubt.positions[frame, 0, :2] + doubt.radii[frame, 0] * _CIRCLE for frame in frames)
    return [
        together(doubt.name, colours.REGION, discs, fill="toself", fillcolor=colours.REGION, opacity=0.22),
        together("Sampled futures", colours.SAMPLE, doubt.samples[:, :, 0, :2], opacity=0.6),
    ]


def _footprints(shape: Solid | Surface) -> list[Floats]:
    if isinstance(shape, Solid):
        circle = shape.radius * _CIRCLE
        points = np.vstack([shape.start[:2] + circle, shape.end[:2] + circle])
        return [points[scipy.spatial.ConvexHull(points).vertices]]
    # The faces that look up cover it, whatever its shape. A NaN ends one outline and starts the next.
    quads = shape.quads
    upward = quads[np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])[:, 2] > 1e-9, :, :2]
    closed = np.concatenate([upward, upward[:, :1], np.full((len(upward), 1, 2), np.nan)], axis=1)
    return [closed.reshape(-1, 2)]
