"""What a cost or constraint can see: the body's symbolic state at one instant."""

from functools import cached_property

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.symbolic import SymbolicModel
from ocp.errors import InputError, check_name
from ocp.world.contacts import ContactSchedule, Interval


class Node:
    """CasADi symbols that stand for any node. A term is written once and applied at all `times`.

    `q`, `v`, `a` and `tau` have 43 entries, in the order of `body.coordinate_names`. `contacts` holds
    the contact matrix and the footprints at `times` as plain arrays, and `on_knot` says which of them are
    knots of the spline.
    """

    def __init__(self, body: Body, schedule: ContactSchedule, times: Floats, knots: ArrayLike = ()) -> None:
        self.body, self.schedule, self.times = body, schedule, times
        self.contacts = schedule.sample(body, times)
        self.on_knot = np.isin(times.round(6), np.asarray(knots, dtype=float).round(6))
        size, points = body.model.nq, len(schedule.names)
        self.q, self.v, self.a, self.tau = (ca.SX.sym(name, size) for name in ("q", "v", "a", "tau"))
        loads = [ca.SX.sym(name, 3, points) for name in ("force", "force_rate", "force_bend")]
        self.forces, self.force_rates, self.force_bends = loads
        self._inputs = ca.vertcat(self.q, self.v, self.a, *map(ca.vec, loads))
        self._model = SymbolicModel(body.model, self.q)
        self._given: list[tuple[ca.SX, Floats]] = []

    def angle(self, coordinate: str) -> ca.SX:
        """One coordinate: radians, or metres for the pelvis position."""
        return self.q[self.body.index(coordinate)]

    def speed(self, coordinate: str) -> ca.SX:
        return self.v[self.body.index(coordinate)]

    def torque(self, coordinate: str) -> ca.SX:
        return self.tau[self.body.index(coordinate)]

    def position(self, point: str) -> ca.SX:
        """World position of a joint, link or named point, such as "right_wrist"."""
        return self._model.position(self.body.frame_id(point))

    def rotation(self, link: str) -> ca.SX:
        """The 3 × 3 matrix from a link's axes to the world's."""
        return self._model.rotation(self.body.frame_id(link))

    def force(self, point: str) -> ca.SX:
        """The force on a contact point, in newtons and world axes."""
        return self.forces[
            :, self.contacts.names.index(check_name("contact point", point, self.contacts.names))
        ]

    @cached_property
    def centre_of_mass(self) -> ca.SX:
        return self._model.centre_of_mass()

    @cached_property
    def time(self) -> ca.SX:
        return self.given(self.times)

    def rate(self, expression: ca.SX) -> ca.SX:
        """The time derivative of an expression in q, v, forces and time: `node.rate(node.position("head"))`.

        Other `given` data count as constant.
        """
        if ca.depends_on(
            expression, ca.vertcat(self.a, self.tau, ca.vec(self.force_rates), ca.vec(self.force_bends))
        ):
            raise InputError("node.rate cannot differentiate accelerations, torques or force rates.")
        state = ca.vertcat(self.q, self.v, ca.vec(self.forces), self.time)
        return ca.jtimes(expression, state, ca.vertcat(self.v, self.a, ca.vec(self.force_rates), 1))

    def given(self, values: ArrayLike) -> ca.SX:
        """A symbol for data that differs from node to node: `values` has one row for each of `times`."""
        table = np.asarray(values, dtype=float)
        if table.shape[:1] != self.times.shape:
            raise InputError(f"node.given needs one row for each of the {len(self.times)} node.times.")
        table = table.reshape(len(self.times), -1)
        self._given.append((ca.SX.sym("given", table.shape[1]), table))
        return self._given[-1][0]

    def spans(self, interval: Interval) -> Floats:
        """Each node's share of an interval, in seconds, by the trapezoid rule."""
        # A periodic motion has no node at its end: the first stands for it.
        halves = np.diff(np.clip([*self.times, self.schedule.duration], *interval)) / 2
        return halves + np.roll(halves, 1)


def dynamics_function(node: Node) -> ca.Function:
    """The torques as a function of the node's inputs."""
    forces = {node.body.frame_id(name): node.force(name) for name in node.contacts.names}
    return ca.Function("dynamics", [node._inputs], [node._model.inverse_dynamics(node.v, node.a, forces)])


def term_function(node: Node, expression: ca.SX) -> tuple[ca.Function, Floats]:
    """A function of (inputs and tau, the given data it uses), and that data at every node."""
    used = [(symbol, table) for symbol, table in node._given if ca.depends_on(expression, symbol)]
    parameters = ca.vertcat(ca.SX(0, 1), *(symbol for symbol, _ in used))
    inputs = [ca.vertcat(node._inputs, node.tau), parameters]
    function = ca.Function("term", inputs, [ca.densify(expression)], {"allow_free": True})
    if function.has_free():
        raise InputError(
            f"it uses symbols that are not this node's: {', '.join(function.get_free()[:5])}. "
            "Build the expression anew from the node that is passed in, with node.given for data."
        )
    if _holds_nan(function):
        raise InputError("it holds a NaN. Functions of math turn symbols into NaN: use ca.sin, ca.sqrt, ...")
    return function, np.hstack([np.empty((len(node.times), 0)), *(table for _, table in used)])


def _holds_nan(function: ca.Function) -> bool:
    constants = (
        step for step in range(function.n_instructions()) if function.instruction_id(step) == ca.OP_CONST
    )
    return bool(np.isnan([function.instruction_constant(step) for step in constants]).any())
