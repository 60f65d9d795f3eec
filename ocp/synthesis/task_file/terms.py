"""The costs and constraints of a task file. Their types and keys are those of the classes themselves."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

from ocp.errors import check_name
from ocp.files.toml import Schema, TomlTable
from ocp.synthesis import constraints, costs, devices, elements
from ocp.synthesis.problem.blocks import BoundRows, common_ranges, cost_block
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.terms import Constraint, Cost
from ocp.synthesis.solving.assembling import assembled
from ocp.synthesis.tasks import standing
from ocp.world.description import read_avoidance

_TYPES: dict[str, Mapping[str, Callable[..., Any]]] = {
    "cost": {name: getattr(costs, name) for name in costs.__all__},
    "constraint": {name: getattr(constraints, name) for name in constraints.__all__} | {"standing": standing},
    "element": {name: getattr(elements, name) for name in elements.__all__},
    "device": {name: getattr(devices, name) for name in devices.__all__},
}


# Files of the first release may remove this cost, which no motion has any more.
_FORMER = ("Heading",)


class _Removal(Schema):
    remove: tuple[str, ...] = ()


def change_terms(document: TomlTable, task: Task) -> None:
    """Take out the task's terms that `remove` names, then add the file's own."""
    removed = document.validate(_Removal, others=set(document.values) - {"remove"}).remove
    lists = {
        "cost": task.costs,
        "constraint": task.constraints,
        "element": task.elements,
        "device": task.devices,
    }
    present = dict.fromkeys(term.name for terms in lists.values() for term in terms)
    for name in removed:
        with document.blaming():
            if name not in _FORMER:
                check_name("term to remove", name, present)
    for terms in lists.values():
        terms[:] = [term for term in terms if term.name not in removed]

    added = [
        (table, kind, _term(table, kind, task)) for kind in lists for table in document.tables(f"{kind}s")
    ]
    for table in document.tables("obstacles"):
        added.insert(0, (table, "cost" if "weight" in table.values else "constraint", read_avoidance(table)))
    for table, kind, term in added:
        lists[kind].append(term)
        with table.blaming():
            assembled(task)
    if added:
        _try_out(
            task,
            {id(term): table for table, _, term in added},
            [t for t, kind, _ in added if kind in ("element", "device")],
        )


def _term(table: TomlTable, kind: str, task: Task) -> Any:
    if "type" not in table.values:
        raise table.error(f"The key 'type' is missing. Choose from: {', '.join(_TYPES[kind])}.")
    name = table.values["type"]
    for other, types in _TYPES.items():
        if other != kind and isinstance(name, str) and name in types:
            raise table.error(
                f"{name} is a {other}, not a {kind}.".replace("a element", "an element"), "type"
            )
    with table.blaming():
        build = _TYPES[kind][check_name(f"{kind} type", name, _TYPES[kind])]

    parameters = inspect.signature(build).parameters
    known = {"body": task.body, "slope": 0.0, "terrain": task.contacts.ground}
    nested = [key for key, parameter in parameters.items() if parameter.annotation is Constraint]
    arguments = table.arguments(build, given=[*known, *nested], others=["type", *nested])
    for key in nested:
        if key not in table.values:
            raise table.error(f'The key {key!r} is missing, as in {key} = {{ type = "JointRange" }}.')
        arguments[key] = _term(table.table(key), "constraint", task)
    arguments |= {key: value for key, value in known.items() if key in parameters}
    with table.blaming():
        return build(**arguments)


def _try_out(task: Task, tables: Mapping[int, TomlTable], elements: list[TomlTable]) -> None:
    """Terms check themselves when they are used. Using them now lets an error point into the file."""
    task = assembled(task).task
    own = len(task.elements) - len(elements)
    for count, table in enumerate(elements, own + 1):
        with table.blaming():
            assembly = assembled(replace(task, elements=task.elements[:count]))
            node = assembly.solver_node()
            for term in task.elements[count - 1].terms(assembly.obstacles):
                if isinstance(term, Constraint):
                    BoundRows.of(term, node)
    node = assembled(task).solver_node()
    for cost in task.costs:
        if isinstance(cost, Cost) and id(cost) in tables:
            with tables[id(cost)].blaming():
                cost_block(cost, node)
    rows = []
    for constraint in task.constraints:
        if isinstance(constraint, Constraint):
            with tables.get(id(constraint), TomlTable({})).blaming():
                rows.append(BoundRows.of(constraint, node))
                common_ranges(rows, node.times)
