"""Writes the links as URDF. Pinocchio's model is loaded from this text, so the two cannot differ."""

from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
import pinocchio as pin

from ocp.arrays import Floats
from ocp.body.links import Coordinate, Link, LinkCapsule

# URDF wants a number for every limit; this one stands for "none".
_UNLIMITED = 1e6
# MuJoCo refuses a moving link without mass, and by default drops the named points and the shapes.
_MUJOCO = {"boundmass": "1e-6", "boundinertia": "1e-9", "fusestatic": "false", "discardvisual": "false"}


def to_urdf(links: Iterable[Link]) -> str:
    """One joint per coordinate, joined by massless links, and a fixed link for each point and load."""
    robot = Element("robot", name="human")
    SubElement(SubElement(robot, "mujoco"), "compiler", _MUJOCO)
    SubElement(robot, "link", name="world")
    for link in links:
        parent, origin = link.parent or "world", link.origin
        for coordinate in link.coordinates:
            is_last = coordinate is link.coordinates[-1]
            child = link.name if is_last else f"{coordinate.name}_link"
            element = SubElement(robot, "link", name=child)
            if is_last:
                _add_mass_and_shapes(element, link.inertia, link.shapes)
            _add_coordinate(robot, coordinate, parent, child, origin)
            parent, origin = child, np.zeros(3)
        joint_centre = {} if link.joint == link.name else {link.joint: np.zeros(3)}
        for name, position in (joint_centre | link.points).items():
            SubElement(robot, "link", name=name)
            _add_joint(robot, f"{name}_fixed", "fixed", link.name, name, position)
        for load in link.loads:
            _add_mass_and_shapes(SubElement(robot, "link", name=load.name), load.inertia, [load.shape])
            _add_joint(robot, f"{load.name}_fixed", "fixed", link.name, load.name, np.zeros(3))
    indent(robot)
    return '<?xml version="1.0"?>\n' + tostring(robot, encoding="unicode") + "\n"


def _text(*values: float) -> str:
    return " ".join(repr(float(np.clip(value, -_UNLIMITED, _UNLIMITED))) for value in values)


def _add_joint(robot: Element, name: str, kind: str, parent: str, child: str, origin: Floats) -> Element:
    joint = SubElement(robot, "joint", name=name, type=kind)
    SubElement(joint, "parent", link=parent)
    SubElement(joint, "child", link=child)
    SubElement(joint, "origin", xyz=_text(*origin))
    return joint


def _add_coordinate(robot: Element, coordinate: Coordinate, parent: str, child: str, origin: Floats) -> None:
    kind = "prismatic" if coordinate.slides else "revolute"
    joint = _add_joint(robot, coordinate.name, kind, parent, child, origin)
    SubElement(joint, "axis", xyz=_text(*coordinate.axis))
    lower, upper = coordinate.range
    effort = max(map(abs, coordinate.torque))
    limits = {"lower": lower, "upper": upper, "velocity": coordinate.speed, "effort": effort}
    SubElement(joint, "limit", {name: _text(value) for name, value in limits.items()})


def _add_mass_and_shapes(element: Element, inertia: pin.Inertia, shapes: Iterable[LinkCapsule]) -> None:
    inertial = SubElement(element, "inertial")
    SubElement(inertial, "origin", xyz=_text(*inertia.lever))
    SubElement(inertial, "mass", value=_text(inertia.mass))
    moments = {
        f"i{'xyz'[row]}{'xyz'[column]}": _text(inertia.inertia[row, column])
        for row in range(3)
        for column in range(row, 3)
    }
    SubElement(inertial, "inertia", moments)
    for capsule in shapes:
        _add_capsule(element, capsule)


def _add_capsule(element: Element, capsule: LinkCapsule) -> None:
    """URDF has no capsule: a cylinder and two spheres."""

    def add(shape: str, centre: Floats, angles: Iterable[float], **size: str) -> None:
        visual = SubElement(element, "visual")
        SubElement(visual, "origin", xyz=_text(*centre), rpy=_text(*angles))
        SubElement(SubElement(visual, "geometry"), shape, size | {"radius": _text(capsule.radius)})

    x, y, z = along = capsule.end - capsule.start
    angles = (0.0, np.arctan2(np.hypot(x, y), z), np.arctan2(y, x))
    add("cylinder", capsule.start + along / 2, angles, length=_text(float(np.linalg.norm(along))))
    add("sphere", capsule.start, (0, 0, 0))
    add("sphere", capsule.end, (0, 0, 0))
