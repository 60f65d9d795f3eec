"""Ready-made tasks. Each takes a body and gives a `Task` whose lists you may change."""

from ocp.synthesis.tasks import paper
from ocp.synthesis.tasks.climbing import stairs
from ocp.synthesis.tasks.common import physical_constraints, standing
from ocp.synthesis.tasks.jump import jump
from ocp.synthesis.tasks.reaching import lift, reach
from ocp.synthesis.tasks.running import run
from ocp.synthesis.tasks.seat import sit_stand, stand_sit
from ocp.synthesis.tasks.side_step import side_step
from ocp.synthesis.tasks.style import natural_costs
from ocp.synthesis.tasks.walking import gait, walk

__all__ = [
    "gait",
    "jump",
    "lift",
    "natural_costs",
    "paper",
    "physical_constraints",
    "reach",
    "run",
    "side_step",
    "sit_stand",
    "stairs",
    "stand_sit",
    "standing",
    "walk",
]
