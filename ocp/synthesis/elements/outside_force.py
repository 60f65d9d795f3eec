from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import casadi as ca

from ocp.synthesis.problem.keyed import Keyed
from ocp.synthesis.problem.node import Node


@dataclass
class OutsideForce(Keyed):
    """A known force on the body: a push, a pull, a wind.

    Args:
        point: one of `body.frame_names`.
        force: (x, y, z) in newtons and world axes, or one for each of `times`, with straight lines between.
        times: up to 100,000, in seconds.
    """

    point: str
    force: tuple[float, float, float] | Sequence[tuple[float, float, float]]

    def forces(self, node: Node) -> Mapping[str, ca.SX]:
        return {self.point: self._following(node, "force", (3,), "(x, y, z) in newtons")}
