from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import casadi as ca

from ocp.synthesis.problem.keyed import Keyed
from ocp.synthesis.problem.node import Node


@dataclass
class OutsideForce(Keyed):
    """A known `force` (x, y, z), in newtons and world axes, on a named `point`: a push, a pull, a wind."""

    point: str
    force: tuple[float, float, float] | Sequence[tuple[float, float, float]]

    def forces(self, node: Node) -> Mapping[str, ca.SX]:
        return {self.point: self._following(node, "force", (3,), "(x, y, z) in newtons")}
