"""What a cost or constraint can see: the body's symbolic state at one instant."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from itertools import compress

import casadi as ca
import numpy as np
from numpy.typing import ArrayLike

from ocp.arrays import Floats, Ints
from ocp.body import Body
from ocp.body.symbolic import SymbolicModel
from ocp.errors import InputError, check_name
from ocp.nlp.mapped import Mapped
from ocp.nlp.node_functions import node_function
from ocp.synthesis.problem.variable_set import ORDERS, VariableSet
from ocp.world.intervals import Interval
from ocp.world.schedule import ContactSchedule


class Node:
    """CasADi symbols that stand for any node. A term is written once and applied at all `times`.

    Attributes:
        q, v, a, tau: 43 symbols each, in the order of `body.coordinate_names`, in SI units and radians.
        own_tau: the person's share of `tau`, without what elements and devices give.
        time: a symbol for the node's time, in seconds.
        centre_of_mass: (3,) in metres.
        forces, force_rates, force_bends: (3, points) contact forces in newtons, their slopes and their second
            differences.
        body, schedule, times: the `Body`, the `ContactSchedule` and the nodes' times in seconds; no symbols.
        contacts: plain arrays: the points' `names`, the contact `matrix` (times, points), and their places
            `anchors` (times, points, 3) in metres.
        on_knot: which of `times` are knots.
    """

    def __init__(
        self,
        body: Body,
        schedule: ContactSchedule,
        times: Floats,
        knots: ArrayLike = (),
        *,
        sets: Sequence[VariableSet] = (),
    ) -> None:
        self.body, self.schedule, self.times, self.sets = body, schedule, times, tuple(sets)
        self.contacts = schedule.sample(body, times)
        self.on_knot = np.isin(times.round(6), np.asarray(knots, dtype=float).round(6))
        size, points = body.model.nq, len(schedule.names)
        self.q, self.v, self.a, self.tau = (ca.SX.sym(name, size) for name in ("q", "v", "a", "tau"))
        loads = [ca.SX.sym(name, 3, points) for name in ("force", "force_rate", "force_bend")]
        self.forces, self.force_rates, self.force_bends = loads
        self.own_tau = self.tau
        self._variables = {
            item.name: [ca.SX.sym(item.name, item.size) for _ in range(ORDERS[item.kind])] for item in sets
        }
        # Each series is a quantity and then its time derivatives.
        self._series = [[self.q, self.v, self.a], [*map(ca.vec, loads)], *self._variables.values()]
        self._inputs = ca.vertcat(*(symbols for series in self._series for symbols in series))
        self._model = SymbolicModel(body.model, self.q)
        self._given: list[tuple[ca.SX, Floats]] = []
        self._outside: dict[str, ca.SX] = {}
        self._device_tau = ca.SX(size, 1)
        self._fixed_inputs = np.empty((len(times), 0))
        self._regular = np.ones(len(times), dtype=bool)

    def variable(self, name: str) -> ca.SX:
        """The numbers of the `VariableSet` with that `name`. `rate` gives their time derivatives.

        Args:
            name: of a `VariableSet`.
        """
        if not self._variables:
            raise InputError(f"no term adds a variable set named {name!r}: return it from variable_sets.")
        return self._variables[check_name("variable set", name, self._variables)][0]

    def angle(self, coordinate: str) -> ca.SX:
        """A coordinate, in radians or metres.

        Args:
            coordinate: one of `body.coordinate_names`, such as "knee_angle_r".
        """
        return self.q[self.body.index(coordinate)]

    def speed(self, coordinate: str) -> ca.SX:
        """A coordinate's speed, in rad/s or m/s.

        Args:
            coordinate: one of `body.coordinate_names`, such as "knee_angle_r".
        """
        return self.v[self.body.index(coordinate)]

    def torque(self, coordinate: str) -> ca.SX:
        """A coordinate's net torque in N·m, or its force in newtons.

        Args:
            coordinate: one of `body.coordinate_names`, such as "knee_angle_r".
        """
        return self.tau[self.body.index(coordinate)]

    def position(self, point: str) -> ca.SX:
        """World position of a joint, link or named point, such as "right_wrist".

        Args:
            point: one of `body.frame_names`.
        """
        return self._model.position(self.body.frame_id(point))

    def rotation(self, link: str) -> ca.SX:
        """The 3 × 3 matrix from a link's axes to the world's.

        Args:
            link: a link's name, such as "thorax".
        """
        return self._model.rotation(self.body.frame_id(link))

    def force(self, point: str) -> ca.SX:
        """The force on a contact point, in newtons and world axes.

        Args:
            point: one of `contacts.names`.
        """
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
        """The time derivative of an expression in q, v, forces, variables and time.

        An example is `node.rate(node.position("head"))`. Other `given` data count as constant.

        Args:
            expression: any CasADi expression in q, v, the forces and time.
        """
        changing = [series for series in self._series if len(series) > 1]
        changing[1] = changing[1][:2]  # a force's bend is no derivative at an instant
        last = ca.vertcat(self.tau, ca.vec(self.force_bends), *(series[-1] for series in changing))
        if ca.depends_on(expression, last):
            raise InputError("node.rate cannot differentiate accelerations, torques or force rates.")
        state = ca.vertcat(*(symbols for series in changing for symbols in series[:-1]), self.time)
        rates = ca.vertcat(*(symbols for series in changing for symbols in series[1:]), 1)
        return ca.jtimes(expression, state, rates)

    def given(self, values: ArrayLike) -> ca.SX:
        """A symbol for data that differs from node to node: `values` has one row for each of `times`.

        Args:
            values: your own numbers, with a row for each of `times`.
        """
        table = np.asarray(values, dtype=float)
        if table.shape[:1] != self.times.shape:
            raise InputError(f"node.given needs one row for each of the {len(self.times)} node.times.")
        table = table.reshape(len(self.times), -1)
        self._given.append((ca.SX.sym("given", table.shape[1]), table))
        return self._given[-1][0]

    def spans(self, interval: Interval) -> Floats:
        """Each node's share of an interval, in seconds, by the trapezoid rule."""
        # A periodic motion has no node at its end: the first stands for it.
        halves = np.diff(np.clip([*self.times[self._regular], self.schedule.duration], *interval)) / 2
        shares = np.zeros(len(self.times))
        shares[self._regular] = halves + np.roll(halves, 1)
        return shares


def point_of(node: Node, link: str, offset: Floats) -> ca.SX:
    """World position of the point at `offset` in a link."""
    return node._model.position(node.body.frame_id(link), offset)


def data_of(node: Node, values: Floats) -> ca.SX:
    """Like `node.given`, but plain numbers where they never change, which cost less."""
    table = values.reshape(len(node.times), -1)
    return node.given(table) if np.ptp(table, axis=0).any() else ca.SX(ca.DM(table[0]))


def travel_squared(node: Node, point: ca.SX) -> ca.SX:
    """The square of how far a point moves between this node and a neighbour, at its present speed."""
    gaps = np.diff(node.times, append=node.schedule.duration)
    return ca.sumsqr(node.rate(point)) * node.given(np.maximum(gaps, np.roll(gaps, 1)) ** 2)


def derivative_inputs(node: Node) -> tuple[Ints, Ints]:
    """Which inputs are first time derivatives, and which are the second ones of the earliest of those."""
    starts = np.cumsum([0, *(series[0].numel() * len(series) for series in node._series)])
    pairs = sorted(zip(node._series, starts, strict=False), key=lambda pair: -len(pair[0]))
    first, second = (
        np.concatenate(
            [
                start + series[0].numel() * order + np.arange(series[0].numel())
                for series, start in pairs
                if len(series) > order
            ]
        )
        for order in (1, 2)
    )
    return first, second


def add_loads(node: Node, forces: Mapping[str, ca.SX], torques: ca.SX) -> None:
    """Outside forces by point, and devices' torques (43,). Terms are built after this."""
    node._outside, node._device_tau = dict(forces), torques
    if torques.nnz():
        node.own_tau = node.tau - torques
    # The dynamics have no parameters, so any data in them become inputs that no variable moves.
    loads = ca.vertcat(ca.SX(0, 1), *forces.values())
    used = [ca.depends_on(loads, symbol) for symbol, _ in node._given]
    node._inputs = ca.vertcat(node._inputs, *(symbol for symbol, _ in compress(node._given, used)))
    node._fixed_inputs = np.hstack([node._fixed_inputs, *(table for _, table in compress(node._given, used))])
    node._given = [pair for pair, moved in zip(node._given, used, strict=True) if not moved]


def dynamics_function(node: Node) -> ca.Function:
    """The torques as a function of the node's inputs."""
    forces = {name: node.force(name) for name in node.contacts.names}
    forces |= {name: force + forces.get(name, 0) for name, force in node._outside.items()}
    by_frame = {node.body.frame_id(name): force for name, force in forces.items()}
    return ca.Function(
        "dynamics", [node._inputs], [ca.densify(node._model.inverse_dynamics(node.v, node.a, by_frame))]
    )


def evaluated(node: Node, expression: ca.SX, inputs: Floats, tau: Floats) -> Floats:
    """An expression (times, entries), from the variables' `inputs` and of `tau` at each time."""
    function, parameters = term_function(node, ca.vec(expression))
    return Mapped(function, len(inputs))(np.hstack([inputs, node._fixed_inputs, tau]), parameters)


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
    if instructions := node_function(function).instructions:
        return bool(np.isnan(instructions.constants).any())
    constants = (
        step for step in range(function.n_instructions()) if function.instruction_id(step) == ca.OP_CONST
    )
    return bool(np.isnan([function.instruction_constant(step) for step in constants]).any())
