"""What all terms share: their derivatives, the node, and writing one's own."""

import inspect
import math
from dataclasses import dataclass

import casadi as ca
import numpy as np
import pytest
from numpy.testing import assert_allclose

import ocp
from ocp.errors import InputError
from ocp.synthesis import constraints, costs
from ocp.synthesis.problem.blocks import constraint_blocks, cost_block
from ocp.synthesis.problem.node import Node, dynamics_function
from ocp.synthesis.problem.terms import Bounds, Constraint, Cost
from ocp.world.schedule import ContactSchedule

ARGUMENTS = {
    "BoundaryState": {"still": True, "at": 0},
    "JumpHeight": {"at": 0},
    "PelvisSpeed": {"upper": 1},
    "Penalty": {"constraint": constraints.NoSlip()},
    "PointRange": {"point": "head", "upper": (1, 1, 1)},
    "TakeOffSpeed": {"speed": 2, "at": 0},
}


class OwnConstraint(Constraint):
    def __init__(self, make):
        self.make = make

    def bounds(self, node):
        return self.make(node)


class OwnCost(Cost):
    def __init__(self, make):
        self.make = make

    def value(self, node):
        return self.make(node)


def block_of(term, node):
    return cost_block(term, node) if isinstance(term, Cost) else constraint_blocks([term], node)[0]


# The muscles' costs need a body with muscles, and are differentiated in test_muscles.py.
@pytest.mark.parametrize(
    "name", sorted({*costs.__all__, *constraints.__all__} - {"MetabolicEnergy", "MuscleEffort"})
)
def test_derivatives_match_finite_differences(state, name):
    kind = getattr(costs if name in costs.__all__ else constraints, name)
    block = block_of(kind(**ARGUMENTS.get(name, {})), state.node)
    direction, along = np.random.default_rng(1).normal(size=len(state.w)), ca.SX.sym("along")
    value = block.function(state.w + along * direction, block.parameters[0])
    slope = ca.jacobian(value, along)
    line = ca.Function("line", [along], [ca.horzcat(value, slope, ca.jacobian(slope, along))])
    exact, measured = line(0).full()[:, 1:], ((line(1e-6) - line(-1e-6)) / 2e-6).full()[:, :2]
    assert exact.any() != (name == "NoObjective")
    assert_allclose(exact, measured, rtol=1e-5, atol=1e-6)


def test_what_a_node_offers(state, person):
    node, knee = state.node, person.index("knee_angle_r")
    for expression, expected in [
        (node.angle("knee_angle_r"), state.q[knee]),
        (node.speed("knee_angle_r"), state.v[knee]),
        (node.torque("knee_angle_r"), state.tau[knee]),
        (node.force("seat_r"), state.forces[12]),
        (node.centre_of_mass, state.data.com[0]),
        (node.rotation("thorax")[:, 0], person.placements(state.q, ["thorax"])[0, :3, 0]),
        (node.rate(node.position("head")), state.velocity("head")[0]),
        (node.rate(node.speed("knee_angle_r")), state.a[knee]),
        (node.rate(node.force("seat_r")), state.force_rates[12]),
    ]:
        assert_allclose(state.evaluate(expression)[3], expected)
    assert_allclose(dynamics_function(node)(state.w[:-43]).full().ravel(), state.tau, atol=1e-9)


def test_time_and_given_data_differ_from_node_to_node(state):
    node, table = state.node, np.arange(22.0).reshape(11, 2)
    assert_allclose(state.evaluate(node.given(table) * node.time), table * node.times[:, None])
    assert_allclose(state.evaluate(node.rate(node.time**2)).ravel(), 2 * node.times)
    assert_allclose(state.evaluate(node.time > 0.75).ravel(), [0] * 8 + [1] * 3)


def test_a_dataclass_takes_its_own_fields_and_the_common_ones(state):
    @dataclass
    class Ceiling(Constraint):
        height: float

        def bounds(self, node):
            return Bounds(node.position("vertex")[2], upper=self.height, unit="m")

    block = block_of(Ceiling(1.5, during=(0.2, 0.4)), state.node)
    assert (block.name, block.nodes.tolist(), block.upper.ravel().tolist()) == (
        "Ceiling",
        [2, 3, 4],
        [1.5] * 3,
    )
    assert float(block.function(state.w, [])) == pytest.approx(state.position("vertex")[0, 2])


def test_a_plain_class_needs_no_call_to_its_base(state):
    assert state.total(block_of(OwnCost(lambda node: node.time), state.node)) == pytest.approx(0.5)
    block = block_of(OwnConstraint(lambda node: Bounds(node.q[:2], node.times[:, None])), state.node)
    assert block.labels == ("row 0", "row 1")
    assert_allclose(block.lower[:, 1], state.node.times)


@pytest.mark.parametrize(
    ("term", "message"),
    [
        (OwnCost(lambda node: node.q), "one CasADi scalar"),
        (OwnCost(lambda node: 1.0), "one CasADi scalar"),
        (OwnCost(lambda node: ca.MX.sym("x")), "one CasADi scalar"),
        (OwnCost(lambda node: node.q[0] * ca.SX.sym("gain")), "not this node's: gain"),
        (OwnCost(lambda node: node.q[0] + math.sin(node.q[1])), "use ca.sin"),
        (OwnCost(lambda node: node.given([1, 2])), "one row for each"),
        (OwnCost(lambda node: node.rate(node.tau[7])), "cannot differentiate"),
        (OwnCost(lambda node: node.force("head")[2]), "Unknown contact point"),
        (OwnConstraint(lambda node: None), "must return Bounds"),
        (OwnConstraint(lambda node: node.q[0] <= 1), "must return Bounds"),
        (OwnConstraint(lambda node: Bounds([node.q[0], node.q[1]], 0)), "CasADi values"),
        (OwnConstraint(lambda node: Bounds(ca.SX.sym("stray"), 0)), "not this node's: stray"),
        (OwnConstraint(lambda node: Bounds(node.q[0], upper=node.q[1])), "Symbols belong in values"),
        (OwnConstraint(lambda node: Bounds(node.q[0], node.times)), r"an array \(11, 1\)"),
        (OwnConstraint(lambda node: Bounds(node.q[0], np.nan)), "nothing lies between"),
        (OwnConstraint(lambda node: Bounds(node.q[0], np.inf)), "nothing lies between"),
        (OwnConstraint(lambda node: Bounds(node.q[:2], 0, labels=["x"])), "2 rows but 1 labels"),
        (OwnConstraint(lambda node: Bounds(node.q[0], 0, scale=0)), "scale must be positive"),
        (OwnConstraint(lambda node: Bounds(node.q[:3], 0, scale=[1, 2])), "scale must be a finite number"),
        (OwnConstraint(lambda node: Bounds(node.q[0], 0, margin=-1)), "margin cannot be negative"),
    ],
)
def test_mistakes_in_own_terms_get_a_clear_error(stepping, term, message):
    with pytest.raises(InputError, match=f"^{term.name}: .*{message}"):
        block_of(term, stepping)


def test_the_first_node_of_a_period_stands_for_its_end(person):
    node = Node(person, ContactSchedule(0.8, [], stride=(1, 0)), np.array([0, 0.1, 0.4, 0.6]))
    for end in (0.8, 0.7 + 0.1):  # the sum falls short by a rounding error
        assert block_of(constraints.JointRange(at=end), node).nodes.tolist() == [0]
    block = block_of(costs.SmoothMotion(during=(0.4, 0.8)), node)
    assert block.nodes.tolist() == [0, 2, 3]
    assert_allclose(block.weights, [0.1, 0.1, 0.2])


@pytest.mark.parametrize(
    ("make", "positional"),
    [
        (ocp.Task, ["body", "contacts", "costs", "constraints"]),
        (ocp.Footstep, ["side", "position", "during"]),
        (ocp.Bounds, ["values", "lower", "upper"]),
        (ocp.tasks.standing, ["body", "at"]),
        (ocp.Mesh, []),
        (ocp.FreeTiming, []),
    ],
)
def test_options_are_keyword_only(make, positional):
    parameters = inspect.signature(make).parameters.values()
    assert [item.name for item in parameters if item.kind != item.KEYWORD_ONLY] == positional
