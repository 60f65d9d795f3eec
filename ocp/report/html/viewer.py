"""A scene as the data that assets/viewer.js plays."""

from typing import Any

import numpy as np

from ocp.motion.rotations import to_quaternions
from ocp.report.drawing import colours
from ocp.report.drawing.stage import Actor, Cord, Haze, Solid, Stage
from ocp.report.html.embedding import numbers

_MUSCLES = "Muscles, from blue at rest to dark red at full activation"


def viewer_data(scene: Stage) -> dict[str, Any]:
    """The argument of the `viewer` macro in templates/viewer.html."""
    low, high = scene.bounds()
    return {
        "time": numbers(scene.time, 6),
        "actors": [_actor(actor) for actor in scene.actors],
        "props": [_solid(solid) for solid in scene.props],
        "surfaces": [{"quads": numbers(item.quads, 3), "colour": item.colour} for item in scene.surfaces],
        "arrows": [
            {"frames": numbers(np.hstack([arrow.origins, arrow.vectors])), "colour": arrow.colour}
            for arrow in scene.arrows
        ],
        "marks": [{"outline": numbers(mark.outline), "colour": mark.colour} for mark in scene.marks],
        "hazes": [_haze(haze) for haze in scene.hazes],
        "cords": _cords(scene.cords) if scene.cords else None,
        "opening": round(float(scene.time[0] if scene.opening is None else scene.opening), 6),
        "focus": numbers(scene.underfoot()),
        "azimuth": scene.azimuth,
        "elevation": scene.elevation,
        "zoom": scene.zoom,
        "bounds": [numbers(low), numbers(high)],
        "grid": [numbers(lines) for lines in scene.floor_grid(margin=1.0)],
        "rise": scene.rise,
        "level": scene.level,
        "walls": numbers(scene.ramp_walls(margin=1.0), 3),
        "height": _height(scene),
        "colours": {
            "ramp": colours.RAMP,
            "floor": colours.FLOOR,
            "grid": colours.GRID,
            "shadow": colours.SHADOW,
        },
        "legend": scene.legend + ([(colours.MUSCLE[4], _MUSCLES)] if scene.cords else []),
        "switches": {item.name: item.shown for item in scene.actors if item.name}
        | {haze.name: True for haze in scene.hazes}
        | ({_MUSCLES: True} if scene.cords else {}),
        "follow": scene.follow,
    }


def _height(scene: Stage) -> float:
    """How far above the floor the scene reaches."""
    if not scene.rise and scene.focus.shape[1] == 2:
        return float(scene.bounds()[1][2])
    solids, ends = scene.solids()
    radii = np.array([solid.radius for solid in solids])[:, None]
    raised = (scene.underfoot() - scene.on_floor(scene.focus))[:, None, None]
    return float(np.nanmax((ends - scene.on_floor(ends) - raised)[..., 2] + radii))


def _solid(solid: Solid) -> dict[str, Any]:
    ends = {"start": numbers(solid.start), "end": numbers(solid.end)}
    return ends | {"radius": round(solid.radius, 4), "colour": solid.colour, "part": solid.part}


def _actor(actor: Actor) -> dict[str, Any]:
    """Each frame is seven numbers a part: its position, then its quaternion as x, y, z, w."""
    turns = to_quaternions(actor.placements[..., :3, :3])
    poses = np.concatenate([actor.placements[..., :3, 3], turns], axis=-1)
    solids = [_solid(solid) for solid in actor.solids]
    return {"name": actor.name, "solids": solids, "frames": numbers(poses.reshape(len(poses), -1))}


def _haze(haze: Haze) -> dict[str, Any]:
    points = numbers(haze.points.reshape(len(haze.points), -1), 3)
    radii = None if haze.radii is None else numbers(haze.radii, 3)
    return {"name": haze.name, "colour": haze.colour, "points": points, "radii": radii}


def _cords(cords: list[Cord]) -> dict[str, Any]:
    """`slim` lists the parts that are drawn as thin as bones while the cords show."""
    paths = [
        {"parts": cord.parts, "points": numbers(cord.points), "radius": round(cord.radius, 4)}
        for cord in cords
    ]
    glows = numbers(np.column_stack([cord.glow for cord in cords]), 2)
    slim = sorted({part for cord in cords for part in cord.parts})
    return {
        "name": _MUSCLES,
        "paths": paths,
        "glows": glows,
        "colours": colours.MUSCLE,
        "slim": slim,
        "bone": colours.BONE,
    }
