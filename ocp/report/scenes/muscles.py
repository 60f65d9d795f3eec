"""The muscles of a trajectory, as cords to draw."""

import numpy as np

from ocp.arrays import Ints
from ocp.body.links import SIDES
from ocp.body.muscles.muscles import table
from ocp.report.drawing.stage import Cord
from ocp.trajectory.trajectory import Trajectory

_SEGMENTS = {"pelvis": "hip_width", "thigh": "thigh", "shank": "shank", "foot": "foot"}
_BELLY = 0.55  # of a muscle's true radius: at its full size each would hide its neighbours


def cords(trajectory: Trajectory, samples: Ints) -> list[Cord]:
    """Their paths are gait2392's in standing, carried along by our links."""
    if trajectory.muscle_work is None:
        return []
    body, found = trajectory.body, []
    links = list(body.links)
    sizes = {link: body.dimensions[name] / table()["segments"][name] for link, name in _SEGMENTS.items()}
    for leg, (side, suffix) in zip(body.muscles, SIDES.items(), strict=True):
        for name, mass, force, entry in zip(
            leg.names, leg.mass, leg.force, table()["muscle"].values(), strict=True
        ):
            parts = [links.index(link if link == "pelvis" else link + suffix) for link, *_ in entry["path"]]
            points = np.array([np.multiply(at, sizes[link]) for link, *at in entry["path"]])
            radius = _BELLY * np.sqrt(mass / 1060 / entry["length"][0][0] / np.pi)
            if force:
                mirror = (1, -1 if side == "left" else 1, 1)
                found.append(
                    Cord(parts, points * mirror, float(radius), trajectory.activation(name)[samples])
                )
    return found
