from collections.abc import Mapping
from dataclasses import dataclass, field

import casadi as ca

from ocp.errors import InputError, check_number
from ocp.synthesis.constraints.coordinate_limit import check_radians
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint


@dataclass
class BoundaryState(Constraint):
    """Fixes coordinates, speeds and accelerations by name, `at` one instant.

    Args:
        q: coordinates, in radians or metres.
        v: speeds, in rad/s or m/s.
        a: accelerations, in rad/s² or m/s².
        still: whether every speed and acceleration that is not named is zero.
    """

    q: Mapping[str, float] = field(default_factory=dict)
    v: Mapping[str, float] = field(default_factory=dict)
    a: Mapping[str, float] = field(default_factory=dict)
    still: bool = False

    def bounds(self, node: Node) -> Bounds:
        if self.at is None:
            raise InputError("give the instant, such as at=0. JointRange holds a coordinate over time.")
        zeros = dict.fromkeys(node.body.coordinate_names, 0.0) if self.still else {}
        groups = (
            (node.q, self.q, "{}", 1),
            (node.v, zeros | dict(self.v), "speed of {}", 10),
            (node.a, zeros | dict(self.a), "acceleration of {}", 100),
        )
        rows = [
            (symbols[node.body.index(name)], check_number(name, value), label.format(name), scale)
            for symbols, given, label, scale in groups
            for name, value in given.items()
        ]
        if not rows:
            raise InputError("it fixes nothing: give q, v, a or still.")
        for name, value in self.q.items():
            check_radians(node, node.body.index(name), value)
        values, targets, labels, scales = zip(*rows, strict=True)
        return Bounds(ca.vertcat(*values), targets, targets, unit="in SI units", labels=labels, scale=scales)
