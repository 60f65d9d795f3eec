"""Ready-made tasks. Each takes a body and gives a `Task` whose lists you may change."""

import sys
from typing import TYPE_CHECKING

from ocp.synthesis import tasks
from ocp.synthesis.recovery.task import recover as recover
from ocp.synthesis.tasks import *  # noqa: F403
from ocp.synthesis.tasks import paper

__all__ = sorted([*tasks.__all__, "follow", "recover"])
# As with os.path, this lets `from ocp.tasks.paper import walk` work.
sys.modules[f"{__name__}.paper"] = paper

if TYPE_CHECKING:
    from ocp.api.following import follow as follow
else:

    def __getattr__(name: str) -> object:
        # It needs the readers and the tracker, which would slow the start of every synthesis.
        if name == "follow":
            from ocp.api.following import follow

            return follow
        raise AttributeError(f"module 'ocp.tasks' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
