from dataclasses import dataclass

from ocp.errors import InputError, check_number
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint


@dataclass
class TakeOffSpeed(Constraint):
    """The centre of mass rises at `speed` `at` one instant, so that in flight it gains speed² / 2g.

    Args:
        speed: in m/s.
    """

    speed: float

    def bounds(self, node: Node) -> Bounds:
        if self.at is None:
            raise InputError("give the instant of take-off as at.")
        speed = check_number("speed", self.speed)
        return Bounds(node.rate(node.centre_of_mass[2]), speed, speed, unit="m/s")
