"""Exoskeletons and orthoses, to put in `task.devices`."""

from ocp.synthesis.devices import *  # noqa: F403
from ocp.synthesis.devices import __all__ as __all__
