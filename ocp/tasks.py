"""Ready-made tasks. Each takes a body and gives a `Task` whose lists you may change."""

import sys

from ocp.synthesis.tasks import *  # noqa: F403
from ocp.synthesis.tasks import __all__ as __all__
from ocp.synthesis.tasks import paper

# As with os.path, this lets `from ocp.tasks.paper import walk` work.
sys.modules[f"{__name__}.paper"] = paper
