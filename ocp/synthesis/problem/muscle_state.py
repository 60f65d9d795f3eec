"""The muscles at a node: their variables, and what follows from those."""

from dataclasses import dataclass
from functools import lru_cache

import casadi as ca
import numpy as np

from ocp.body import Body
from ocp.body.links import SIDES
from ocp.body.muscles.muscles import Leg, Pull
from ocp.errors import InputError
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.variable_set import VariableSet

ACTIVATIONS, TENSIONS = "activations", "tendon_tensions"  # each with a side's suffix


@dataclass(frozen=True, eq=False)
class LegState:
    """`torques` are those of the muscles at the leg's coordinates."""

    leg: Leg
    activations: ca.SX
    activation_rates: ca.SX
    tension_rates: ca.SX
    pull: Pull
    torques: ca.SX


def muscle_sets(body: Body) -> list[VariableSet]:
    if not body.muscles:
        raise InputError("the body has no muscles: use body.with_muscles(), or --muscles.")
    return [
        VariableSet(name + suffix, size, kind=kind, guess=0.05)
        for leg, suffix in zip(body.muscles, SIDES.values(), strict=True)
        for name, size, kind in (
            (ACTIVATIONS, len(leg.names), "nodes"),
            (TENSIONS, int(leg.elastic.sum()), "spline"),
        )
    ]


@lru_cache(maxsize=2)
def leg_states(node: Node) -> list[LegState]:
    states = []
    for leg, suffix in zip(node.body.muscles, SIDES.values(), strict=True):
        (activations, rates), tendons = (
            node._variables[ACTIVATIONS + suffix],
            node._variables[TENSIONS + suffix],
        )
        lengths, arms = leg.symbolic_geometry(node.q)
        widening = ca.sparsify(ca.DM(np.eye(len(leg.names))[:, leg.elastic]))
        tensions = (ca.densify(widening @ part) for part in tendons[:2])
        pull = leg.pull(lengths, -arms @ node.v[leg.columns], activations, *tensions)
        states.append(LegState(leg, activations, rates, tendons[1], pull, arms.T @ pull.forces))
    return states
