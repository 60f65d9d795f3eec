from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass

import casadi as ca

from ocp.body import Body
from ocp.body.body import BASE
from ocp.errors import InputError, check_name, check_number
from ocp.synthesis.elements.keyed import Keyed
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Constraint, Cost
from ocp.synthesis.problem.variable_set import VariableSet
from ocp.world.obstacles import Obstacle
from ocp.world.schedule import ContactSchedule

_SMOOTHING_TIME = 0.05  # s


@dataclass
class AssistiveTorque(Keyed):
    """A massless device that gives `torque`, in N·m, at one joint `coordinate`.

    With `most` in its place, the solver chooses the torque over time, up to that many N·m either way.
    """

    coordinate: str
    torque: float | Sequence[float] | None = None
    _: KW_ONLY
    most: float | None = None

    def variable_sets(self, body: Body, schedule: ContactSchedule) -> list[VariableSet]:
        check_name("joint coordinate", self.coordinate, body.coordinate_names[BASE:])
        if (self.torque is None) == (self.most is None):
            raise InputError("give either torque, or most to let the solver choose it.")
        if self.most is None:
            return []
        most = check_number("most", self.most, 0.01, 2000, "N·m")
        return [VariableSet(f"assist_{self.coordinate}", scale=most, lower=-most, upper=most)]

    def torques(self, node: Node) -> Mapping[str, ca.SX]:
        if self.most is None:
            return {self.coordinate: self._following(node, "torque", (), "a number of N·m")}
        return {self.coordinate: node.variable(f"assist_{self.coordinate}")}

    def terms(self, obstacles: Sequence[Obstacle]) -> list[Cost | Constraint]:
        return [] if self.most is None else [SmoothAssistance(self.coordinate, weight=0.01)]


@dataclass
class SmoothAssistance(Cost):
    """Of torques that help alike, the smallest and smoothest, as a share of the joint's strength."""

    coordinate: str

    def value(self, node: Node) -> ca.SX:
        strength = max(map(abs, node.body.coordinates[node.body.index(self.coordinate)].torque))
        share = node.variable(f"assist_{self.coordinate}") / strength
        return share**2 + (_SMOOTHING_TIME * node.rate(share)) ** 2
