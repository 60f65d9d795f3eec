"""Gathers all that a task implies: the terms of its obstacles, elements and variables, and its node."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body.body import BASE
from ocp.errors import InputError, check_name
from ocp.synthesis.constraints.keep_clear import KeepClear
from ocp.synthesis.constraints.muscle_drive import muscle_drive
from ocp.synthesis.constraints.variable_range import VariableRange
from ocp.synthesis.costs import MuscleEffort, Penalty
from ocp.synthesis.devices.device import wearing
from ocp.synthesis.problem.blocks import blaming
from ocp.synthesis.problem.element import Element, strength_of
from ocp.synthesis.problem.node import Node, add_loads, data_of, term_function
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.terms import Constraint, Cost, TaskTerm
from ocp.synthesis.problem.variable_set import VariableSet, distinct, tables_of
from ocp.world.obstacles import Avoidance, Obstacle

_PENALTY_PER_WEIGHT = 0.1  # makes the usual weight of an Avoid count in a task about as it does in a forecast


@dataclass(frozen=True, eq=False)
class Assembly:
    """`instants` are the times at which terms start and stop; each becomes a node."""

    task: Task
    costs: list[Cost]
    constraints: list[Constraint]
    sets: list[VariableSet]
    instants: list[float]
    obstacles: list[Obstacle]

    def solver_node(self) -> Node:
        mesh, schedule = self.task.mesh, self.task.contacts
        regular = mesh.nodes(schedule, self.instants)
        times = np.linspace(regular[:-1], regular[1:], mesh.checks + 1, endpoint=False, axis=1).ravel()
        times = times if schedule.periodic else np.append(times, regular[-1])
        node = self.node_at(times, mesh.spline(schedule).knots)
        node._regular = np.arange(len(times)) % (mesh.checks + 1) == 0
        return node

    def node_at(self, times: Floats, knots: Floats | tuple[()] = ()) -> Node:
        node = Node(self.task.body, self.task.contacts, times, knots, sets=self.sets)
        forces: dict[str, ca.SX] = {}
        torques = ca.SX(node.tau.numel(), 1)
        for element in self.task.elements:
            with blaming(element):
                strength = data_of(node, strength_of(element, node))
                for point, force in element.forces(node).items():
                    node.body.frame_id(point)
                    if ca.depends_on(force := _checked(node, force, 3, f"the force on {point}"), node.tau):
                        raise InputError("its forces cannot depend on node.tau, which they help to make.")
                    forces[point] = forces.get(point, 0) + strength * force
                for name, torque in element.torques(node).items():
                    check_name("joint coordinate", name, node.body.coordinate_names[BASE:])
                    torques[node.body.index(name)] += strength * _checked(
                        node, torque, 1, f"the torque at {name}"
                    )
        add_loads(node, forces, torques)
        return node


def assembled(task: Task) -> Assembly:
    costs = [
        Penalty(_keep_clear(term), weight=_PENALTY_PER_WEIGHT * term.weight)
        if isinstance(term, Avoidance)
        else term
        for term in task.costs
    ]
    constraints = [_keep_clear(term) if isinstance(term, Avoidance) else term for term in task.constraints]
    _check_kind("task.elements", task.elements, Element)
    _check_kind("task.devices", task.devices, Element)
    task = replace(task, elements=[*task.elements, *task.devices], devices=[])
    penalized = [cost.constraint for cost in costs if isinstance(cost, Penalty)]
    obstacles = [term.obstacle for term in (*constraints, *penalized) if isinstance(term, KeepClear)]
    for element in task.elements:
        for added in element.terms(obstacles):
            (costs if isinstance(added, Cost) else constraints).append(added)
    if task.body.muscles:
        if task.actuated_base:
            raise InputError(
                "Muscles need ground forces to pull against, and the paper's formulation has none."
            )
        constraints += muscle_drive()
        # Nothing else would share a torque out among the muscles.
        costs += [] if any(isinstance(cost, MuscleEffort) for cost in costs) else [MuscleEffort()]
    _check_kind("task.costs", costs, Cost)
    _check_kind("task.constraints", constraints, Constraint)
    instants: list[float] = []
    sets = []
    for term in (*task.elements, *costs, *constraints):
        with blaming(term):
            instants += term.instants(task.contacts)
            own = list(term.variable_sets(task.body, task.contacts))
            _check_kind("variable_sets", own, VariableSet)
            sets += own
    sets = distinct(sets)
    limits = [tables_of(item, task.contacts)[2:] for item in sets]
    constraints += [
        VariableRange(item) for item, pair in zip(sets, limits, strict=True) if np.isfinite(pair).any()
    ]
    return Assembly(task, costs, constraints, sets, instants, obstacles)


def prepared(task: Task) -> Task:
    """The task with footsteps that heed its obstacles, if it finds its own, and with its elements' knots."""
    if task._replan is not None:
        schedule = task._replan(task, assembled(task).obstacles)
        stretch = schedule.duration / task.contacts.duration
        task = replace(
            retimed(task, lambda time: min(stretch * time, schedule.duration)),
            contacts=schedule,
            _replan=None,
        )
    assembled(task)
    task = wearing(task)
    knots = [time for element in task.elements for time in element.instants(task.contacts)]
    for step in task.contacts.footsteps if task.body.muscles else ():
        # With one interval for the foot to come flat in, muscles would need a crouch to lower it.
        if (flat := step.interval("ball")[0]) > step.during[0]:
            knots.append((step.during[0] + flat) / 2 % task.contacts.duration)
    return replace(task, mesh=replace(task.mesh, extra_knots=[*task.mesh.extra_knots, *knots]))


def retimed(task: Task, clock: Callable[[float], float]) -> Task:
    """With every time but those of its contacts mapped by `clock`."""

    def moved(terms: list[Any]) -> list[Any]:
        return [term.retimed(clock) if isinstance(term, TaskTerm) else term for term in terms]

    return replace(
        task,
        costs=moved(task.costs),
        constraints=moved(task.constraints),
        elements=moved(task.elements),
        devices=moved(task.devices),
        mesh=replace(task.mesh, extra_knots=[clock(time) for time in task.mesh.extra_knots]),
        sketch={name: [(clock(time), value) for time, value in keys] for name, keys in task.sketch.items()},
    )


def _keep_clear(term: Avoidance) -> KeepClear:
    return KeepClear(term.obstacle, term.margin)


def _check_kind(field: str, items: Iterable[object], kind: type) -> None:
    for item in items:
        if not isinstance(item, kind):
            article = "an" if kind is Element else "a"
            raise InputError(f"{field} holds {item!r}, which is not {article} {kind.__name__} object.")


def _checked(node: Node, value: Any, size: int, what: str) -> ca.SX:
    try:
        parts = value if isinstance(value, list | tuple) else [value]
        expression = ca.vec(ca.SX(ca.vertcat(*parts)))
    except (NotImplementedError, RuntimeError):
        expression = ca.SX(0, 1)
    if expression.numel() != size:
        raise InputError(f"{what} must be {size} number{'s' * (size > 1)} or CasADi values, not {value!r}.")
    term_function(node, expression)
    return expression
