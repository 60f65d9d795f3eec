"""A trajectory as a laboratory would have recorded it: skin markers and force plates."""

from dataclasses import replace

import numpy as np

from ocp.body.links import SIDES
from ocp.body.marker_set import marker_set
from ocp.motion import Event, ForcePlate, Markers
from ocp.motion.spells import spells
from ocp.trajectory.resultants import contact_groups, resultant
from ocp.trajectory.trajectory import Trajectory

_ONE_LEVEL = 0.02  # m
_MOST_LEVELS = 16  # for each foot, which keeps the channels within one C3D parameter
_PLATE_NAMES = {f"foot{suffix}": f"{side} foot" for side, suffix in SIDES.items()}


def as_recorded(trajectory: Trajectory, events: list[Event], forces: str) -> Markers:
    """`forces` says where they come from, such as "estimated", and goes into the plates' names."""
    worn = marker_set(trajectory.body)
    links = list(trajectory.body.links)
    frames = trajectory.body.placements(trajectory.q, links)[..., :3, :]
    positions = np.stack([frames[:, links.index(link)] @ (*at, 1) for link, at in worn.values()], axis=1)
    plates = [
        plate
        for link, columns in contact_groups(trajectory).items()
        for plate in _level_plates(
            resultant(trajectory, columns, f"{_PLATE_NAMES.get(link, link)}, {forces}")
        )
    ]
    labelled = tuple(Event(event.label.title(), event.context.title(), event.time) for event in events)
    return Markers(tuple(worn), trajectory.fps, positions, float(trajectory.time[0]), tuple(plates), labelled)


def _level_plates(load: ForcePlate) -> list[ForcePlate]:
    """A plate is level, so on a slope or on stairs the footprints need one for each height."""
    levels: dict[float, list[slice]] = {}
    for stance in spells(load.force.any(axis=1)):
        height = float(np.average(load.point[stance, 2], weights=np.abs(load.force[stance]).sum(axis=1)))
        level = next((level for level in levels if abs(level - height) < _ONE_LEVEL), height)
        levels.setdefault(level, []).append(stance)
    groups = list(levels.values())
    if len(groups) > _MOST_LEVELS:
        groups = [[stance for group in groups for stance in group]]
    plates = []
    for number, stances in enumerate(groups, 1):
        on = np.zeros((len(load.time), 1), dtype=bool)
        for stance in stances:
            on[stance] = True
        point = np.where(on, load.point, load.point[on[:, 0]].mean(axis=0))
        name = load.name if len(groups) == 1 else f"{load.name} {number}"
        plates.append(replace(load, name=name, force=load.force * on, point=point, moment=load.moment * on))
    return plates
