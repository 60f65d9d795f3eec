from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.body.body import FOOT_POINTS
from ocp.errors import InputError, check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.world.support_polygon import polygon_edges


@dataclass
class ZmpInSupport(Constraint):
    """The zero-moment point stays inside the hull of the foot points in contact.

    With F and M the force and the moment about the origin that the floor must supply, the ZMP is (−M_y, M_x)
    / F_z. Each edge n·p + d ≤ 0 is multiplied by F_z over body weight, to avoid the quotient. Contact forces
    under `Friction` and `NoBaseForce` imply this constraint with no margin. On a slope, all of this is in the
    floor's axes.

    Args:
        margin: how far inside, in metres.
    """

    margin: float = 0.0

    def bounds(self, node: Node) -> Bounds:
        schedule = node.schedule
        if schedule.terrain is not None or any(step.free for step in schedule.footsteps):
            raise InputError("it needs given footprints on one plane. Friction and NoBaseForce do without.")
        feet, axes = slice(len(FOOT_POINTS)), schedule.ground.axes((0, 0))
        polygons = [
            polygon_edges(anchors[touching, :2]) if touching.any() else np.empty((0, 3))
            for anchors, touching in zip(
                node.contacts.anchors[:, feet] @ axes, node.contacts.matrix[:, feet], strict=True
            )
        ]
        most = max(1, *map(len, polygons))
        edges, upper = np.zeros((len(polygons), most, 3)), np.full((len(polygons), most), np.inf)
        for index, polygon in enumerate(polygons):
            edges[index, : len(polygon)] = polygon + np.array([0, 0, check_number("margin", self.margin)])
            upper[index, : len(polygon)] = 0
        force, moment = (axes.T @ part for part in _floor_wrench(node))
        weighted_zmp = ca.vertcat(-moment[1], moment[0], force[2]) / node.body.weight
        rows = ca.reshape(node.given(edges), 3, most).T @ weighted_zmp
        labels = [f"edge {edge + 1}" for edge in range(most)]
        return Bounds(rows, upper=upper, unit="m at body weight", labels=labels, scale=0.1)


def _floor_wrench(node: Node) -> tuple[ca.SX, ca.SX]:
    """What acts on the base, plus the forces under the feet."""
    # The three base torques are the moment's components along the three base hinges.
    heading, lean = node.angle("pelvis_rotation"), node.angle("pelvis_list")
    forward, left = (
        ca.vertcat(ca.cos(heading), ca.sin(heading), 0),
        ca.vertcat(-ca.sin(heading), ca.cos(heading), 0),
    )
    about_up, about_forward = node.torque("pelvis_rotation"), node.torque("pelvis_list")
    about_left = (-node.torque("pelvis_tilt") - ca.sin(lean) * about_up) / ca.cos(lean)
    force = node.tau[:3]
    moment = (
        about_forward * forward + about_left * left + ca.vertcat(0, 0, about_up) + ca.cross(node.q[:3], force)
    )
    for point in FOOT_POINTS:
        force = force + node.force(point)
        moment += ca.cross(node.position(point), node.force(point))
    return force, moment
