from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase

import casadi as ca
import numpy as np

from ocp.body.body import FOOT_POINTS
from ocp.body.volume import link_of, spheres
from ocp.errors import InputError, check_name, check_number
from ocp.synthesis.problem.node import Node, point_of, travel_squared
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.world.obstacles import Obstacle
from ocp.world.terrain import Terrain

_RESTING = 0.03  # m; a support this near an obstacle is meant to touch it
_SPARE = 0.004  # m


@dataclass
class KeepClear(Constraint):
    """What `ocp.Avoid` becomes in a task: the `links` that match stay `margin` metres from `obstacle`.

    A link that rests on it, such as a hand on a rail, is exempt, and so are the feet from a terrain. Each
    sphere of the body grows with its speed by just enough that a straight path between nodes is clear too.
    """

    obstacle: Obstacle
    margin: float = 0.0
    links: Sequence[str] = ("*",)

    @property
    def name(self) -> str:
        return f"Avoid({type(self.obstacle).__name__})"

    def bounds(self, node: Node) -> Bounds:
        body, margin = node.body, check_number("margin", self.margin, 0, unit="m")
        for pattern in self.links:
            if not any(fnmatchcase(link, pattern) for link in body.links):
                check_name("link", pattern, body.links)
        resting = [
            support.point
            for support in node.schedule.supports
            if self.obstacle.distance(support.position) < _RESTING
        ]
        exempt = {
            link_of(body, name) for name in (*resting, *FOOT_POINTS * isinstance(self.obstacle, Terrain))
        }
        links = [link for link in body.links if any(fnmatchcase(link, pattern) for pattern in self.links)]
        balls = spheres(body, [link for link in links if link not in exempt])
        if not balls:
            raise InputError("every link that it names rests on the obstacle.")
        centres = [point_of(node, ball.link, ball.centre) for ball in balls]
        sweeps = ca.vertcat(*(travel_squared(node, centre) for centre in centres)) / 4
        needed = ca.sqrt((np.array([ball.radius for ball in balls]) + margin) ** 2 + sweeps)
        gaps = self.obstacle.distance(ca.horzcat(*centres)).T - needed
        labels = [ball.link for ball in balls]
        return Bounds(gaps, 0, unit="m", labels=labels, scale=0.1, margin=_SPARE, near=1.0)
