"""Ready-made tasks. Each takes a body and gives a `Task` whose lists you may change."""

from ocp.synthesis.tasks import paper
from ocp.synthesis.tasks.common import natural_costs, physical_constraints, standing
from ocp.synthesis.tasks.jump import jump
from ocp.synthesis.tasks.side_step import side_step
from ocp.synthesis.tasks.sit_stand import sit_stand
from ocp.synthesis.tasks.walking import gait, walk

__all__ = [
    "gait",
    "jump",
    "natural_costs",
    "paper",
    "physical_constraints",
    "side_step",
    "sit_stand",
    "standing",
    "walk",
]
