"""The costs and constraints of a task file. Their types and keys are those of the classes themselves."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from ocp.errors import check_name
from ocp.files.toml import Schema, TomlTable
from ocp.synthesis import constraints, costs
from ocp.synthesis.problem.blocks import BoundRows, blaming, common_ranges, cost_block
from ocp.synthesis.problem.node import Node
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.terms import Constraint
from ocp.synthesis.tasks import standing

_TYPES: dict[str, Mapping[str, Callable[..., Any]]] = {
    "cost": {name: getattr(costs, name) for name in costs.__all__},
    "constraint": {name: getattr(constraints, name) for name in constraints.__all__} | {"standing": standing},
}


class _Removal(Schema):
    remove: tuple[str, ...] = ()


def change_terms(document: TomlTable, task: Task) -> None:
    """Take out the task's terms that `remove` names, then add the file's own."""
    removed = document.validate(_Removal, others=set(document.values) - {"remove"}).remove
    present = dict.fromkeys(term.name for term in (*task.costs, *task.constraints))
    for name in removed:
        with document.blaming():
            check_name("term to remove", name, present)
    task.costs = [term for term in task.costs if term.name not in removed]
    task.constraints = [term for term in task.constraints if term.name not in removed]

    new_costs, new_constraints = (
        [(table, _term(table, kind, task)) for table in document.tables(key)]
        for key, kind in (("costs", "cost"), ("constraints", "constraint"))
    )
    if new_costs or new_constraints:
        _try_out(task, new_costs, new_constraints)
    task.costs += [term for _, term in new_costs]
    task.constraints += [term for _, term in new_constraints]


def _term(table: TomlTable, kind: str, task: Task) -> Any:
    if "type" not in table.values:
        raise table.error(f"The key 'type' is missing. Choose from: {', '.join(_TYPES[kind])}.")
    name = table.values["type"]
    for other, types in _TYPES.items():
        if other != kind and isinstance(name, str) and name in types:
            raise table.error(f"{name} is a {other}, not a {kind}.", "type")
    with table.blaming():
        build = _TYPES[kind][check_name(f"{kind} type", name, _TYPES[kind])]

    parameters = inspect.signature(build).parameters
    known = {"body": task.body, "slope": task.contacts.slope}
    nested = [key for key, parameter in parameters.items() if parameter.annotation is Constraint]
    arguments = table.arguments(build, given=[*known, *nested], others=["type", *nested])
    for key in nested:
        if key not in table.values:
            raise table.error(f'The key {key!r} is missing, as in {key} = {{ type = "JointRange" }}.')
        arguments[key] = _term(table.table(key), "constraint", task)
    arguments |= {key: value for key, value in known.items() if key in parameters}
    with table.blaming():
        return build(**arguments)


def _try_out(
    task: Task, new_costs: list[tuple[TomlTable, Any]], new_constraints: list[tuple[TomlTable, Any]]
) -> None:
    """Terms check themselves when they are used. Using them now lets an error point into the file."""
    schedule = task.contacts
    times = [time for term in task.constraints for time in term.instants(schedule)]
    for table, term in (*new_costs, *new_constraints):
        with table.blaming(), blaming(term):
            times += term.instants(schedule)
    nodes = task.mesh.nodes(schedule, times)
    node = Node(task.body, schedule, nodes[:-1] if schedule.periodic else nodes)
    for table, cost in new_costs:
        with table.blaming():
            cost_block(cost, node)
    rows = [BoundRows.of(constraint, node) for constraint in task.constraints]
    for table, constraint in new_constraints:
        with table.blaming():
            rows.append(BoundRows.of(constraint, node))
            common_ranges(rows, node.times)
