"""The charts of a trajectory's page."""

import numpy as np

from ocp.arrays import Ints
from ocp.body.body import BASE
from ocp.body.links import SIDES
from ocp.report.drawing import colours
from ocp.report.html.charts import DOTTED, Chart, line
from ocp.report.scenes import contacts
from ocp.trajectory.trajectory import Trajectory

_DIRECTIONS = ("forward (x)", "left (y)", "up (z)")
_SIDE_OF = {suffix: side for side, suffix in SIDES.items()}


def pelvis_charts(trajectory: Trajectory, samples: Ints) -> list[Chart]:
    """One chart a direction, since metres forward would flatten centimetres of sway."""
    moved = trajectory.q[samples, :3] - trajectory.q[0, :3]
    return [
        Chart(f"Pelvis {direction}", "m", [line(direction, moved[:, axis], colours.AXES[axis])])
        for axis, direction in enumerate(_DIRECTIONS)
    ]


def joint_charts(trajectory: Trajectory, samples: Ints) -> dict[str, list[Chart]]:
    """The angle and the torque of every joint, right and left together. The base's slides have a force."""
    charts: dict[str, list[Chart]] = {}
    for column, coordinate in enumerate(trajectory.body.coordinates):
        side = _SIDE_OF.get(coordinate.name[-2:])
        joint = coordinate.name[:-2] if side else coordinate.name
        effort = "force" if coordinate.slides else "torque"
        effort = f"{effort} on the base" if column < BASE else effort
        position = "position" if coordinate.slides else "angle"
        units = ("m", "N") if coordinate.slides else ("degrees", "N·m")
        empty = [Chart(f"{joint}: {position}", units[0], []), Chart(f"{joint}: {effort}", units[1], [])]
        q, tau = trajectory.q[samples, column], trajectory.tau[samples, column]
        curves = (q if coordinate.slides else np.degrees(q), tau)
        for chart, curve in zip(charts.setdefault(joint, empty), curves, strict=True):
            chart.traces.append(line(side or joint, curve, colours.SIDE.get(side or "", colours.INK)))
        if trajectory.device_tau is not None and (given := trajectory.device_tau[samples, column]).any():
            colour = colours.SIDE.get(side or "", colours.INK)
            charts[joint][1].traces.append(
                line(f"{side or joint}, from the device", given, colour, line=DOTTED)
            )
    return charts


def force_charts(trajectory: Trajectory, samples: Ints) -> list[Chart]:
    loads, palette = contacts.loads(trajectory), colours.SIDE | {"needed": colours.FORCE}
    charts = []
    for axis in (2, 0, 1):
        traces = [
            line(
                load.name,
                load.force[samples, axis],
                colours.PUSH if load.is_outside else palette.get(load.name, colours.SEAT),
            )
            for load in loads
        ]
        if axis == 2:
            weight, span = np.full(2, trajectory.body.weight), trajectory.time[[0, -1]]
            name = "weight with load" if trajectory.body.load else "body weight"
            traces.append(line(name, weight, colours.INK, span, line=DOTTED))
        charts.append(Chart(f"Force {_DIRECTIONS[axis]}", "N", traces))
    return charts


def zmp_chart(trajectory: Trajectory, samples: Ints) -> Chart:
    traces = []
    for side in SIDES:
        # A NaN ends one outline and starts the next.
        closed = [
            [*outline, outline[0], (np.nan, np.nan)] for outline in contacts.footprints(trajectory, side)
        ]
        x, y = np.reshape(closed, (-1, 2)).T
        fill = {"fill": "toself", "fillcolor": colours.FOOTPRINT[side], "hoverinfo": "skip"}
        traces.append(line(f"{side} foot", y, colours.SIDE[side], x, **fill))
    pelvis, zmp = trajectory.q[samples], trajectory.zmp[samples]
    traces.append(line("pelvis", pelvis[:, 1], colours.INK, pelvis[:, 0], line=DOTTED))
    traces.append(line("ZMP", zmp[:, 1], colours.FORCE, zmp[:, 0]))
    return Chart("Seen from above", "y (m)", traces, "x (m)", is_map=True)
