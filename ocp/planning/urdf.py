"""Reads a robot's URDF: its Pinocchio model, and capsules around its links."""

import os
import re
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pinocchio as pin

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.files.disk import AnyPath
from ocp.files.text import read_text
from ocp.world.obstacles import Capsule


class Urdf:
    def __init__(self, path: AnyPath) -> None:
        self.path = Path(path)
        try:
            self._root = ElementTree.fromstring(read_text(path).lstrip())
        except ElementTree.ParseError as error:
            raise self.error(f"it is damaged, or is not a URDF file ({error}).") from None
        if self._root.tag != "robot":
            raise self.error(f"it is not a URDF file: it starts with <{self._root.tag}>, not <robot>.")
        if any("xacro" in element.tag for element in self._root.iter()):
            raise self.error("it holds xacro macros. Run xacro on it first.")
        self.model = self._model()
        self.frames = {
            frame.name: index for index, frame in enumerate(self.model.frames) if frame.type == pin.BODY
        }
        self.joints = {joint.attrib["name"]: joint for joint in self._root.findall("joint")}
        for name, joint in self.joints.items():
            if joint.get("type") in ("floating", "planar"):
                raise self.error(f"its joint {name!r} is {joint.get('type')}, and may have only one axis.")

    def error(self, cause: str) -> InputError:
        return InputError(f"{self.path}: {cause}")

    def leaves(self) -> list[str]:
        parents = {_link(joint, "parent") for joint in self.joints.values()}
        return [link for link in self.frames if link not in parents]

    def capsules_around_shapes(self) -> list[tuple[str, Capsule]]:
        """One around each collision shape of a link, or around each visual shape if it has none."""
        capsules = [
            (link.attrib["name"], self._around(link.attrib["name"], shape))
            for link in self._root.findall("link")
            for shape in link.findall("collision") or link.findall("visual")
        ]
        if not capsules:
            raise self.error("its links have no shapes. Give the arm a radius.")
        return capsules

    def capsules_along_links(self, radius: float) -> list[tuple[str, Capsule]]:
        """From each link's origin to its joints, and over the travel of each sliding joint."""
        capsules = []
        for joint in self.joints.values():
            origin = _numbers(joint.find("origin"), "xyz")
            capsules.append((_link(joint, "parent"), Capsule((0, 0, 0), tuple(origin), radius)))
            if joint.get("type") == "prismatic":
                axis = _numbers(joint.find("axis"), "xyz", "1 0 0")
                travel = [_numbers(joint.find("limit"), end, "0")[0] for end in ("lower", "upper")]
                ends = -np.outer([min(*travel, 0), max(*travel, 0)], axis / np.linalg.norm(axis))
                capsules.append((_link(joint, "child"), Capsule(tuple(ends[0]), tuple(ends[1]), radius)))
        return capsules

    def _around(self, link: str, shape: ElementTree.Element) -> Capsule:
        solid = shape.find("geometry/*")
        if solid is None or solid.tag not in ("sphere", "cylinder", "box"):
            raise self.error(f"its link {link!r} is not a sphere, cylinder or box. Give the arm a radius.")
        try:
            if solid.tag == "box":
                size = _numbers(solid, "size")
                half = np.eye(3)[size.argmax()] * size / 2
                radius = float(np.linalg.norm(size / 2 - half))
            else:
                half = np.array([0, 0, _numbers(solid, "length", "0")[0] / 2])
                radius = _numbers(solid, "radius")[0]
            origin = shape.find("origin")
            centre, half = _numbers(origin, "xyz"), pin.rpy.rpyToMatrix(*_numbers(origin, "rpy")) @ half
            return Capsule(tuple(centre - half), tuple(centre + half), radius)
        except (ValueError, TypeError, IndexError):
            raise self.error(f"the {solid.tag} of its link {link!r} has a bad size or origin.") from None

    def _model(self) -> pin.Model:
        # The parser writes its reasons straight to the process's standard error, and raises without them.
        with tempfile.TemporaryFile() as complaints:
            standard_error = os.dup(2)
            os.dup2(complaints.fileno(), 2)
            try:
                return pin.buildModelFromXML(ElementTree.tostring(self._root, encoding="unicode"))
            except (ValueError, RuntimeError) as error:
                complaints.seek(0)
                reason = re.search(r"Error:\s*(.*)", complaints.read().decode(errors="replace"))
                raise self.error(f"it is not a valid URDF: {reason[1] if reason else error}") from None
            finally:
                os.dup2(standard_error, 2)
                os.close(standard_error)


def _link(joint: ElementTree.Element, role: str) -> str:
    return joint.findall(role)[0].attrib["link"]


def _numbers(element: ElementTree.Element | None, key: str, default: str = "0 0 0") -> Floats:
    return np.array((default if element is None else element.get(key, default)).split(), dtype=float)
