"""Optimal control of human motion.

    body = ocp.Body(height=1.68, mass=61, sex="female")
    ocp.synthesize(ocp.tasks.walk(body, steps=4)).save("walk")
    ocp.write(ocp.read("trial.c3d"), "trial.trc")

The names in `__all__` are the public interface. Each loads on first use, so importing `ocp` is instant.
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.1.0"

__all__ = [
    "BSpline",
    "Body",
    "Bounds",
    "Constraint",
    "ContactSchedule",
    "Cost",
    "Footstep",
    "InputError",
    "Markers",
    "Mesh",
    "Motion",
    "NoSolutionError",
    "Node",
    "OcpError",
    "Result",
    "Skeleton",
    "Support",
    "Table",
    "Task",
    "TrigonometricSpline",
    "constraints",
    "costs",
    "load_result",
    "load_task",
    "read",
    "resample",
    "retarget",
    "synthesize",
    "tasks",
    "track",
    "view",
    "write",
]

_NAMESPACES = ("constraints", "costs", "tasks")
_NAMES_BY_MODULE = {
    "ocp.api.recordings": ("read", "write"),
    "ocp.api.result": ("Result", "load_result"),
    "ocp.api.synthesis": ("synthesize",),
    "ocp.api.tracking": ("track",),
    "ocp.api.viewing": ("view",),
    "ocp.body": ("Body",),
    "ocp.errors": ("InputError", "NoSolutionError", "OcpError"),
    "ocp.motion": ("Markers", "Motion", "Skeleton", "Table"),
    "ocp.motion.resample": ("resample",),
    "ocp.motion.retarget": ("retarget",),
    "ocp.nlp.splines": ("BSpline", "TrigonometricSpline"),
    "ocp.synthesis.contacts": ("ContactSchedule", "Footstep", "Support"),
    "ocp.synthesis.mesh": ("Mesh",),
    "ocp.synthesis.node": ("Node",),
    "ocp.synthesis.task": ("Task",),
    "ocp.synthesis.task_file": ("load_task",),
    "ocp.synthesis.terms": ("Bounds", "Constraint", "Cost"),
}

if TYPE_CHECKING:
    from ocp import constraints, costs, tasks
    from ocp.api.recordings import read, write
    from ocp.api.result import Result, load_result
    from ocp.api.synthesis import synthesize
    from ocp.api.tracking import track
    from ocp.api.viewing import view
    from ocp.body import Body
    from ocp.errors import InputError, NoSolutionError, OcpError
    from ocp.motion import Markers, Motion, Skeleton, Table
    from ocp.motion.resample import resample
    from ocp.motion.retarget import retarget
    from ocp.nlp.splines import BSpline, TrigonometricSpline
    from ocp.synthesis.contacts import ContactSchedule, Footstep, Support
    from ocp.synthesis.mesh import Mesh
    from ocp.synthesis.node import Node
    from ocp.synthesis.task import Task
    from ocp.synthesis.task_file import load_task
    from ocp.synthesis.terms import Bounds, Constraint, Cost
else:
    # Hidden from type checkers, which would otherwise accept any misspelt name.
    def __getattr__(name: str) -> object:
        if name in _NAMESPACES:
            return import_module(f"ocp.{name}")
        for module, names in _NAMES_BY_MODULE.items():
            if name in names:
                return getattr(import_module(module), name)
        raise AttributeError(f"module 'ocp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
