"""The forces on several contact points as one load, such as a force plate measures."""

from collections.abc import Sequence

import numpy as np

from ocp.body.body import FOOT_POINTS
from ocp.body.links import SIDES
from ocp.body.volume import link_of
from ocp.motion import ForcePlate
from ocp.trajectory.trajectory import Trajectory, foot_columns
from ocp.world.terrain import Plane

_ON_THE_FLOOR = 0.05  # m; a tracked sole hovers or sinks by less
_LEAST_LOAD = 0.01  # body weights; a lighter load has no meaningful centre of pressure


def contact_groups(trajectory: Trajectory) -> dict[str, list[int]]:
    """The columns of the contacts on each link, with the toes' among the foot's."""
    groups = {f"foot{suffix}": foot_columns(trajectory, side) for side, suffix in SIDES.items()}
    for column, name in list(enumerate(trajectory.contact_names))[len(FOOT_POINTS) :]:
        groups.setdefault(link_of(trajectory.body, name), []).append(column)
    return groups


def resultant(trajectory: Trajectory, columns: Sequence[int], name: str) -> ForcePlate:
    """A force at the centre of pressure and a free moment, with exactly the wrench of these contacts."""
    forces, points = trajectory.contact_forces[:, columns], trajectory.contact_positions[:, columns]
    is_foot = trajectory.contact_names[columns[0]] in FOOT_POINTS
    normal = Plane(trajectory.slope * is_foot).axes((0, 0))[:, 2]
    force, moment = forces.sum(axis=1), np.cross(points, forces).sum(axis=1)

    weights = np.maximum(forces @ normal, 0)[..., None] + 1e-9
    point = (weights * points).sum(axis=1) / weights.sum(axis=1)
    height = point @ normal
    point -= np.outer(height * (np.abs(height) < _ON_THE_FLOOR), normal)
    # Along the surface, to where only the moment about its normal is left.
    load = force @ normal
    load = np.where(load > _LEAST_LOAD * trajectory.body.weight, load, np.inf)
    point += np.cross(normal, moment - np.cross(point, force)) / load[:, None]
    return ForcePlate(name, trajectory.time, force, point, moment - np.cross(point, force))
