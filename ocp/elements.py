"""Forces, torques and objects to put in `task.elements`. Subclass `ocp.Element` for your own."""

from ocp.synthesis.elements import *  # noqa: F403
from ocp.synthesis.elements import __all__ as __all__
