"""Describes the public interface of whichever `ocp` is imported."""

import inspect
import pkgutil
import re

import typer

import ocp
from ocp.cli import app

# What the manual teaches beyond `ocp.NAME`.
MODULE_PATHS = (
    "ocp.body:Body",
    "ocp.body.passive:PassiveTorques",
    "ocp.body.symbolic:SymbolicModel",
    "ocp.cli:main",
    "ocp.formats.name_map:read_name_map",
    "ocp.learning.architectures:",
    "ocp.learning.forecaster:Forecaster",
    "ocp.learning.graphs:",
    "ocp.learning.one_pass:OnePass",
    "ocp.learning.one_pass:OnePassSettings",
    "ocp.motion.humanoid:JOINTS",
    "ocp.motion.humanoid:find_joints",
    "ocp.motion.resample:resample",
    "ocp.motion.retarget:retarget",
    "ocp.prediction.obstacles:Obstacle",
    "ocp.prediction.terms:Term",
    *(f"ocp.tasks.paper:{name}" for name in ("walk", "side_step", "sit_stand", "jump")),
)
# Users are handed these, and never construct them.
RETURNED = "Agreement Evaluation JointPlan Node Prediction PushResult Result Study StudyResult Validation"


def paths():
    spaces = [ocp, ocp.tasks, ocp.costs, ocp.constraints]
    return [*(f"{space.__name__}:{name}" for space in spaces for name in space.__all__), *MODULE_PATHS]


def resolve(path):
    return pkgutil.resolve_name(path)


def arguments(function):
    """As in a signature, such as `at`, `*`, `horizon=`, but without the values of defaults."""
    words = []
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and not any(word.startswith("*") for word in words):
            words.append("*")
        stars = {parameter.VAR_POSITIONAL: "*", parameter.VAR_KEYWORD: "**"}.get(parameter.kind, "")
        only = "/" * (parameter.kind is parameter.POSITIONAL_ONLY)
        words.append(stars + only + name + "=" * (parameter.default is not parameter.empty))
    return " ".join(words)


def members(cls):
    """Each public member of our own making, with its arguments if it is a method."""
    names = set()
    for base in cls.__mro__:
        if base.__module__.startswith("ocp."):
            names |= {*vars(base), *inspect.get_annotations(base)}
            names |= set(re.findall(r"\bself\.(\w+)(?=[\w., ]*(?::[^=\n]+)? = )", inspect.getsource(base)))
    found = {name: getattr(cls, name, None) for name in sorted(names) if not name.startswith("_")}
    return {
        name: arguments(member) if inspect.isfunction(member) or inspect.ismethod(member) else None
        for name, member in found.items()
    }


def commands():
    """Each command's positional arguments in order, and its flags with the number of values they take."""
    group = typer.main.get_command(app.app)
    described = {}
    for name, command in {"": group, **group.commands}.items():
        options = [item for item in command.params if item.param_type_name == "option"]
        described[name] = {
            "positional": [[item.nargs, item.required] for item in command.params if item not in options],
            "flags": {
                flag: {"values": 0 if item.is_flag else item.nargs, "repeats": item.multiple}
                for item in options
                for flag in (*item.opts, *item.secondary_opts)
            },
            "required": [item.opts[0] for item in options if item.required],
        }
    return described


def snapshot(documented):
    """`documented` holds the words of the manual's code and of the examples."""
    names = {}
    for path in paths():
        item, names[path] = resolve(path), {}
        is_error = inspect.isclass(item) and issubclass(item, Exception)
        if callable(item) and not is_error and item.__name__ not in RETURNED.split():
            names[path]["arguments"] = arguments(item)
        if inspect.isclass(item):
            names[path]["members"] = {name: how for name, how in members(item).items() if name in documented}
    return {"names": names, "commands": commands()}
