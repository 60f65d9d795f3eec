"""The public interface, as its docstrings describe it. The site's reference and its test both read this."""

import inspect
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import ocp

# The methods that users call or override, by class. Properties and fields stand under `Attributes:`.
METHODS = {
    "Agreement": "save",
    "Avoid": "clearance",
    "Body": "with_muscles index standing_pose positions placements inverse_dynamics motion urdf",
    "Constraint": "bounds variable_sets retimed",
    "Cost": "value variable_sets retimed",
    "Element": "forces torques terms variable_sets",
    "Evaluation": "save",
    "JointPlan": "save",
    "NetworkCallback": "control_basis motion observe watching",
    "Node": "angle speed torque position rotation force rate variable given",
    "Planner": "observe replan arrived reset",
    "Prediction": "radius sample save",
    "Predictor": "forecast observe history extend reset",
    "PushResult": "save",
    "RecoveryLimits": "save",
    "Replan": "state",
    "Result": "angle torque ground_force activation muscle_force cycles power work to_dataframe save",
    "Skeleton": "index",
    "StudyResult": "result to_dataframe",
    "Table": "column",
    "Terrain": "height friction signed_distance edge",
    "Validation": "save",
}
_SECTION = re.compile(r"^(Args|Attributes):\n((?:    .*\n?)+)", re.MULTILINE)


@dataclass(frozen=True)
class Entry:
    """A public function, class or method. `meanings` and `attributes` map names to their descriptions."""

    name: str
    kind: str
    text: str
    parameters: list[inspect.Parameter]
    meanings: dict[str, str]
    attributes: dict[str, str]


def entries(name: str) -> Iterator[Entry]:
    """What `ocp.<name>` stands for: a function, a class and its methods, or all of a namespace."""
    thing = _find(name)
    if inspect.ismodule(thing):
        for member in getattr(thing, "__all__", None) or _own_functions(thing):
            yield from entries(f"{name}.{member}")
        return
    yield _entry(name, thing, "class" if inspect.isclass(thing) else "function")
    for method in METHODS.get(name, "").split():
        yield _entry(f"{name}.{method}", getattr(thing, method), "method")


def _own_functions(module: Any) -> list[str]:
    functions = inspect.getmembers(module, inspect.isfunction)
    return [name for name, one in functions if one.__module__ == module.__name__ and name[0] != "_"]


def _find(name: str) -> Any:
    thing = ocp
    for part in name.split("."):
        thing = getattr(thing, part)
    return thing


def _section(docstring: str | None, title: str) -> dict[str, str]:
    found = dict(_SECTION.findall(inspect.cleandoc(docstring or ""))).get(title, "")
    rows = re.findall(r"^    (\w[\w, ]*): (.*(?:\n {8}.*)*)", found, re.MULTILINE)
    return {names: " ".join(meaning.split()) for names, meaning in rows}


def _entry(name: str, thing: Any, kind: str) -> Entry:
    docstring = inspect.getdoc(thing) or ""
    # A class takes the meanings of inherited arguments, such as `during`, from its bases.
    owners = [base.__doc__ for base in reversed(thing.__mro__)] if kind == "class" else [docstring]
    meanings = {
        argument: meaning
        for owner in owners
        for arguments, meaning in _section(owner, "Args").items()
        for argument in arguments.split(", ")
    }
    attributes = _section(docstring, "Attributes")
    # Results and errors are made by the toolbox, so their constructors are not public.
    made_for_you = kind == "class" and ((attributes and not meanings) or issubclass(thing, Exception))
    parameters = [] if made_for_you else inspect.signature(thing).parameters.values()
    public = [one for one in parameters if one.name != "self" and not one.name.startswith("_")]
    return Entry(name, kind, _SECTION.sub("", docstring).strip(), public, meanings, attributes)
