import casadi as ca

from ocp.body import Body
from ocp.body.body import BASE
from ocp.body.muscles.energy import joint_rate
from ocp.body.passive import PassiveTorques
from ocp.synthesis.problem.muscle_state import leg_states, muscle_sets
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.terms import Cost
from ocp.synthesis.problem.variable_set import VariableSet
from ocp.world.schedule import ContactSchedule


class MetabolicEnergy(Cost):
    """The metabolic power of muscles and other joints, in watts for each kg of body mass."""

    def variable_sets(self, body: Body, schedule: ContactSchedule) -> list[VariableSet]:
        return muscle_sets(body)

    def value(self, node: Node) -> ca.SX:
        body, states = node.body, leg_states(node)
        others = sorted(set(range(BASE, body.model.nq)).difference(*(leg.columns for leg in body.muscles)))
        active = node.own_tau - PassiveTorques(body, ligaments_only=True).symbolic(node.q, node.v)
        rates = [state.pull.power for state in states] + [
            joint_rate(active[others], node.v[others], body.mass)
        ]
        return ca.sum1(ca.vertcat(*rates)) / body.mass
