"""What it takes for muscles to drive the legs. A body with muscles brings these to every task."""

import casadi as ca
import numpy as np

from ocp.body import Body
from ocp.body.muscles.curves import excitation_limits
from ocp.body.passive import PassiveTorques
from ocp.synthesis.problem.muscle_state import leg_states, muscle_sets
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Bounds, Constraint
from ocp.synthesis.problem.variable_set import VariableSet
from ocp.world.schedule import ContactSchedule


class MuscleTorques(Constraint):
    """Muscles and ligaments give the person's own torque at hips, knees and ankles."""

    def variable_sets(self, body: Body, schedule: ContactSchedule) -> list[VariableSet]:
        return muscle_sets(body)

    def bounds(self, node: Node) -> Bounds:
        body, states = node.body, leg_states(node)
        needed = node.own_tau - PassiveTorques(body, ligaments_only=True).symbolic(node.q, node.v)
        rows = ca.vertcat(*(needed[state.leg.columns] - state.torques for state in states))
        names = [name for state in states for name in state.leg.coordinates]
        return Bounds(rows, 0, 0, unit="N·m", labels=names, scale=0.2 * body.weight * body.leg_length)


class TendonBalance(Constraint):
    """An elastic tendon carries what its fibres give."""

    def bounds(self, node: Node) -> Bounds:
        states = leg_states(node)
        elastic = np.flatnonzero(states[0].leg.elastic).tolist()
        rows = ca.vertcat(*(state.pull.imbalance[elastic] for state in states))
        names = [state.leg.names[number] for state in states for number in elastic]
        return Bounds(rows, 0, 0, unit="of its strength", labels=names)


class ActivationDynamics(Constraint):
    """An activation falls no faster than with no excitation, and rises no faster than with a full one."""

    def bounds(self, node: Node) -> Bounds:
        states = leg_states(node)
        now, rates = (
            ca.vertcat(*(getattr(s, key) for s in states)) for key in ("activations", "activation_rates")
        )
        gaps = np.diff(node.times, append=node.schedule.duration)
        # The first node of a periodic motion follows its last.
        is_first = (np.arange(len(gaps)) == 0) & (not node.schedule.periodic)
        limits = excitation_limits(now, rates, node.given(gaps), gaps > 0, is_first)
        return Bounds(*limits, unit="of full activation", labels=3 * node.body.muscle_names, near=0.6)


def muscle_drive() -> list[Constraint]:
    return [MuscleTorques(), TendonBalance(), ActivationDynamics()]
