"""Constraints to put in `task.constraints`. Subclass `ocp.Constraint` for your own."""

from ocp.synthesis.constraints import *  # noqa: F403
from ocp.synthesis.constraints import __all__ as __all__
