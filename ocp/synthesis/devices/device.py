"""What all devices have: joints, a mass, and settings that the solver may choose."""

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from fnmatch import fnmatchcase
from typing import Any, ClassVar

import casadi as ca
import numpy as np

from ocp.body.body import BASE, Body, changed
from ocp.errors import InputError, check_name, check_number
from ocp.synthesis.problem.element import Element
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.variable_set import VariableSet
from ocp.world.schedule import ContactSchedule

Setting = float | tuple[float, float]  # a value, or the least and the most that the solver may choose
DESIGN = "design_"  # begins the names of such variables
ANGLE = (-math.pi, math.pi, "rad")


@dataclass
class Device(Element, ABC):
    """`joints` are coordinates or patterns, such as "ankle_angle_*". Each gets a device of `mass` kg.

    Args:
        joints: a coordinate, a pattern such as "ankle_angle_*", or a list. Each joint gets a device of its
            own.
        mass: of each, in kg, shared between the two links that it joins.
    """

    joints: str | Sequence[str]
    _: KW_ONLY
    mass: float = 0.0
    _settings: ClassVar[Mapping[str, tuple[float, float, str]]] = {}  # their limits and units

    @abstractmethod
    def torque_at(self, node: Node, joint: str) -> ca.SX:
        """In N·m."""

    def torques(self, node: Node) -> Mapping[str, ca.SX]:
        return {joint: self.torque_at(node, joint) for joint in self.joints_of(node.body)}

    def joints_of(self, body: Body) -> list[str]:
        names, found = body.coordinate_names[BASE:], []
        for pattern in self._patterns():
            matches = [name for name in names if fnmatchcase(name, pattern)]
            found += matches or [check_name("joint coordinate", pattern, names)]
        return list(dict.fromkeys(found))

    def variable_sets(self, body: Body, schedule: ContactSchedule) -> list[VariableSet]:
        self.joints_of(body)
        check_number("mass", self.mass, 0, 30, "kg")
        sets = []
        for field, limits in self._settings.items():
            value = getattr(self, field)
            if not isinstance(value, list | tuple):
                check_number(field, value, *limits)
                continue
            ends = [check_number(field, end, *limits) for end in value]
            if len(ends) != 2 or ends[0] >= ends[1]:
                raise InputError(
                    f"{field} must be a number, or (least, most) for the solver to choose, not {value!r}."
                )
            spans: dict[str, Any] = {"scale": ends[1] - ends[0], "guess": 0.75 * ends[0] + 0.25 * ends[1]}
            sets.append(
                VariableSet(self._variable(field), kind="constant", lower=ends[0], upper=ends[1], **spans)
            )
        return sets

    def setting(self, node: Node, field: str) -> ca.SX | float:
        value = getattr(self, field)
        return node.variable(self._variable(field)) if isinstance(value, list | tuple) else float(value)

    def _patterns(self) -> list[str]:
        patterns = [self.joints] if isinstance(self.joints, str) else self.joints
        if not (
            isinstance(patterns, Sequence) and patterns and all(isinstance(one, str) for one in patterns)
        ):
            raise InputError(
                f'joints must be a name, a pattern like "knee_*" or a list, not {self.joints!r}.'
            )
        return list(patterns)

    def _variable(self, field: str) -> str:
        words = re.findall("[A-Z]?[a-z]+", " ".join([*self._patterns(), self.name, field]))
        return DESIGN + "_".join(words).lower()


def wearing(task: Task) -> Task:
    """The task with its devices among the elements, and their masses on the body."""
    load, elements, designed = dict(task.body.load), [], list[str]()
    for element in (*task.elements, *task.devices):
        if isinstance(element, Device):
            designed += [item.name for item in Device.variable_sets(element, task.body, task.contacts)]
            for joint in element.joints_of(task.body) if element.mass else ():
                link = next(
                    one for one in task.body.links.values() if joint in (c.name for c in one.coordinates)
                )
                for name in (link.name, str(link.parent)):
                    load[name] = load.get(name, 0.0) + element.mass / 2
            element = replace(element, mass=0.0) if element.mass else element
        elements.append(element)
    for name in np.unique(designed).tolist():
        if designed.count(name) > 1:
            raise InputError(
                f"Two devices leave {name.removeprefix(DESIGN)} to the solver. Give one of them a value."
            )
    body = task.body if load == task.body.load else changed(task.body, load=load)
    return replace(task, body=body, elements=elements, devices=[])
