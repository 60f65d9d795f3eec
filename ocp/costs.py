"""Costs to put in `task.costs`. Subclass `ocp.Cost` for your own."""

from ocp.synthesis.costs import *  # noqa: F403
from ocp.synthesis.costs import __all__ as __all__
