from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import casadi as ca
import numpy as np

from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost


@dataclass
class Heading(Cost):
    """(pelvis_rotation − heading)², with the heading linear between its (time, angle) `keys`."""

    keys: list[tuple[float, float]]

    def retimed(self, clock: Callable[[float], float]) -> Self:
        return replace(super().retimed(clock), keys=[(clock(time), angle) for time, angle in self.keys])

    def value(self, node: Node) -> ca.SX:
        times, angles = np.transpose(self.keys)
        return (node.angle("pelvis_rotation") - node.given(np.interp(node.times, times, angles))) ** 2
