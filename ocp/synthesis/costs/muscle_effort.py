from dataclasses import dataclass

import casadi as ca
import numpy as np

from ocp.body import Body
from ocp.body.muscles.muscles import relative_volumes
from ocp.errors import check_number
from ocp.synthesis.problem.muscle_state import leg_states, muscle_sets
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost
from ocp.synthesis.problem.variable_set import VariableSet
from ocp.world.schedule import ContactSchedule

_END_TIME = 0.3  # s


@dataclass
class MuscleEffort(Cost):
    """Σ V (a² + (smoothing · da/dt)²) over the muscles' activations a.

    V is a healthy muscle's volume over the mean. Without it, effort would depend on how finely a muscle is
    divided, and people would waddle to spare their seven small abductors.

    Args:
        smoothing: in seconds.
    """

    smoothing: float = 0.03

    def variable_sets(self, body: Body, schedule: ContactSchedule) -> list[VariableSet]:
        return muscle_sets(body)

    def value(self, node: Node) -> ca.SX:
        smoothing = check_number("smoothing", self.smoothing, 0, 10, "s")
        squares = sum(s.activations**2 + (smoothing * s.activation_rates) ** 2 for s in leg_states(node))
        # Nothing else decides how fast an idle tendon's force changes as a motion begins.
        at_ends = node.given(np.isin(node.times, [0, node.schedule.duration]) & (not node.schedule.periodic))
        tendons = sum(ca.sumsqr(_END_TIME * s.tension_rates) for s in leg_states(node))
        return ca.dot(ca.SX(relative_volumes()), squares) + at_ends * tendons
