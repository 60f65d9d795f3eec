from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.errors import check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.world.contacts import loaded_points
from ocp.world.friction import pyramid_faces
from ocp.world.ground import surface_axes


@dataclass
class Friction(Constraint):
    """|f_x| + |f_y| ≤ coefficient · f_z at every contact point: a pyramid inside the friction cone.

    So contacts only push. Forces are linear between the nodes, and the limit holds there too.
    On a slope, z is the floor's normal.
    """

    coefficient: float = 0.8

    def bounds(self, node: Node) -> Bounds:
        faces = pyramid_faces(check_number("coefficient", self.coefficient, 0.01, 10))
        lower = np.where(
            np.repeat(loaded_points(node.contacts, node.schedule), len(faces), axis=1), 0, -np.inf
        )
        labels = [name for name in node.contacts.names for _ in faces]
        surfaces = surface_axes(node.schedule.slope, node.contacts.names)
        rows = [(faces @ axes.T) @ node.forces[:, point] for point, axes in enumerate(surfaces)]
        return Bounds(ca.vertcat(*rows), lower, unit="N", labels=labels, scale=node.body.weight)
