"""The room that the body takes up, as spheres along its capsules."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.body.body import Body
from ocp.body.collision import enclosing
from ocp.body.links import LinkCapsule

_WIDEST_GAP = 0.07  # m between centres, for thin limbs


@dataclass(frozen=True, eq=False)
class LinkSphere:
    link: str
    centre: Floats
    radius: float


def capsules(body: Body, link: str) -> list[LinkCapsule]:
    """A link's own, and those of its loads."""
    return [*body.links[link].shapes, *(load.shape for load in body.links[link].loads)]


def spheres(body: Body, links: Iterable[str]) -> list[LinkSphere]:
    """Few spheres that together hold all the capsules of these links."""
    found = []
    for link in links:
        is_small = link.startswith(("foot", "toes", "hand")) and not body.links[link].loads
        for capsule in [enclosing(body.links[link].shapes)] if is_small else capsules(body, link):
            length = float(np.linalg.norm(capsule.end - capsule.start))
            gaps = math.ceil(length / max(0.8 * capsule.radius, _WIDEST_GAP))
            radius = math.hypot(capsule.radius, length / max(gaps, 1) / 2)
            found += [
                LinkSphere(link, at, radius) for at in np.linspace(capsule.start, capsule.end, gaps + 1)
            ]
    return found


def link_of(body: Body, point: str) -> str:
    """The link that carries one of the body's `frame_names`."""
    return next(link.name for link in body.links.values() if point in (link.name, link.joint, *link.points))
