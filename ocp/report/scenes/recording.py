"""Turns a recording into a scene: a skeleton's bones or the markers, and the forces on the plates."""

import re

import numpy as np

from ocp.arrays import Floats, Ints
from ocp.motion import ForcePlate, Markers, Motion
from ocp.motion.humanoid.names import label
from ocp.report.drawing import colours
from ocp.report.drawing.skeleton_actor import skeleton_actor
from ocp.report.drawing.stage import Actor, Arrow, Solid, Stage, placements_of
from ocp.report.drawing.viewpoint import azimuth, steady_path

_METRES_PER_KILONEWTON, _SMALLEST_FORCE = 1.0, 15.0
_MARKER_RADIUS = 0.02
_UNSIDED_MARKER = "#7d8796"


def stage_recording(recording: Motion | Markers, frames: Ints) -> Stage:
    """The scene at the given frames, in which something must be seen."""
    time = recording.time[frames]
    if isinstance(recording, Motion):
        actor, arrows = skeleton_actor(recording, frames), []
    else:
        actor, arrows = _markers(recording, frames), [_arrow(plate, time) for plate in recording.plates]
    used = {solid.colour for solid in actor.solids}
    legend = [(colour, side.capitalize()) for side, colour in colours.SIDE.items() if colour in used]
    if arrows:
        legend.append((colours.FORCE, f"Force plate ({_METRES_PER_KILONEWTON:g} m is 1000 N)"))
    return Stage(time, [actor], steady_path(actor, time), azimuth(actor), arrows=arrows, legend=legend)


def _markers(markers: Markers, frames: Ints) -> Actor:
    centre = np.zeros(3)
    solids = [
        Solid(centre, centre, _MARKER_RADIUS, colours.SIDE.get(side, _UNSIDED_MARKER), part)
        for part, side in enumerate(_marker_sides(markers.names))
    ]
    return Actor(solids, placements_of(markers.positions[frames], np.eye(3)))


def _marker_sides(names: tuple[str, ...]) -> list[str]:
    """A leading L or R tells the side only if the twin marker exists: LASI and RASI, but not RBAK."""
    bare = [name.rpartition(":")[2].strip().upper() for name in names]
    known = set(bare)
    twins = {
        name: {"L": "left", "R": "right"}[name[0]]
        for name in bare
        if re.match("[LR]", name) and {"L" + name[1:], "R" + name[1:]} <= known
    }
    return [twins.get(short) or label(name).side for short, name in zip(bare, names, strict=True)]


def _arrow(plate: ForcePlate, time: Floats) -> Arrow:
    # The nearest sample, because a centre of pressure jumps as the foot lands.
    samples = np.interp(time, plate.time, np.arange(len(plate.time))).round().astype(int)
    force = plate.force[samples]
    shown = np.linalg.norm(force, axis=1, keepdims=True) > _SMALLEST_FORCE
    return Arrow(plate.point[samples], shown * force * _METRES_PER_KILONEWTON / 1000, colours.FORCE)
