"""A forecast or a plan as one offline HTML page."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.spatial import ConvexHull

from ocp.arrays import Floats
from ocp.figure import Figure
from ocp.report.drawing import colours
from ocp.report.drawing.obstacle_shapes import shape_of
from ocp.report.drawing.stage import Solid, Surface
from ocp.report.html.charts import Chart, Trace, line
from ocp.report.html.embedding import numbers, render
from ocp.report.html.viewer import viewer_data
from ocp.report.scenes.forecast import Version, stage_forecast
from ocp.world.obstacles import Obstacle


def forecast_page(
    versions: Sequence[Version],
    *,
    title: str,
    obstacles: Sequence[Obstacle],
    goals: Sequence[Floats],
    curves: Sequence[Chart],
    audit: Sequence[Figure],
    facts: Mapping[str, str],
) -> str:
    """Playback, the paths from above, `curves` and the audit, to be saved as UTF-8."""
    paths = np.concatenate([version.path for version in versions])
    region = np.append(paths.min(axis=0) - 1, 0), np.append(paths.max(axis=0) + 1, 2.5)
    shapes = [shape_of(obstacle, region) for obstacle in obstacles]
    scene = stage_forecast(versions, shapes, goals)
    return render(
        "forecast.html",
        title=title,
        scene=viewer_data(scene),
        time=numbers(scene.time, 6),
        top_view=[_top_view(versions, shapes, goals)],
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
    versions: Sequence[Version], shapes: Sequence[Solid | Surface], goals: Sequence[Floats]
) -> Chart:
    fill = {"fill": "toself", "fillcolor": colours.OBSTACLE, "hoverinfo": "skip", "showlegend": False}
    traces = [
        line("obstacle", outline[:, 1], colours.OBSTACLE, outline[:, 0], **fill)
        for shape in shapes
        for outline in _footprints(shape)
    ]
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


def _footprints(shape: Solid | Surface) -> list[Floats]:
    if isinstance(shape, Solid):
        angles = np.linspace(0, 2 * np.pi, 32, endpoint=False)
        circle = shape.radius * np.column_stack([np.cos(angles), np.sin(angles)])
        points = np.vstack([shape.start[:2] + circle, shape.end[:2] + circle])
        return [points[ConvexHull(points).vertices]]
    # The faces that look up cover it, whatever its shape. A NaN ends one outline and starts the next.
    quads = shape.quads
    upward = quads[np.cross(quads[:, 2] - quads[:, 0], quads[:, 3] - quads[:, 1])[:, 2] > 1e-9, :, :2]
    closed = np.concatenate([upward, upward[:, :1], np.full((len(upward), 1, 2), np.nan)], axis=1)
    return [closed.reshape(-1, 2)]
