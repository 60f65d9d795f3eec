from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.errors import check_number
from ocp.synthesis.problem.node import Node, data_of
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.world.friction import pyramid_faces
from ocp.world.schedule import loaded_points


@dataclass
class Friction(Constraint):
    """|f_x| + |f_y| ≤ coefficient · f_z at every contact point: a pyramid inside the friction cone.

    So contacts only push, unless they grip. Forces are linear between the nodes, and the limit holds there
    too. z is the normal of what a point touches, and a terrain may allow less friction.

    Args:
        coefficient: of friction, a ratio of forces.
    """

    coefficient: float = 0.8

    def bounds(self, node: Node) -> Bounds:
        contacts = node.contacts
        coefficients = np.minimum(contacts.friction, check_number("coefficient", self.coefficient, 0.01, 10))
        faces = np.tile(pyramid_faces(1.0), (*coefficients.shape, 1, 1))
        faces[..., 2] = coefficients[..., None]
        faces = faces @ contacts.axes.swapaxes(-1, -2)
        rows = [
            ca.reshape(data_of(node, faces[:, point]), 3, -1).T @ node.forces[:, point]
            for point in range(len(contacts.names))
        ]
        pressing = loaded_points(contacts, node.schedule) & ~contacts.grips
        lower = np.where(np.repeat(pressing, faces.shape[2], axis=1), 0, -np.inf)
        labels = [name for name in contacts.names for _ in range(faces.shape[2])]
        return Bounds(ca.vertcat(*rows), lower, unit="N", labels=labels, scale=node.body.weight)
