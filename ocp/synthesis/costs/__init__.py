"""Costs to put in `task.costs`. Subclass `Cost` for your own."""

from ocp.synthesis.costs.dynamic_effort import DynamicEffort
from ocp.synthesis.costs.jump_height import JumpHeight
from ocp.synthesis.costs.metabolic_energy import MetabolicEnergy
from ocp.synthesis.costs.muscle_effort import MuscleEffort
from ocp.synthesis.costs.no_objective import NoObjective
from ocp.synthesis.costs.penalty import Penalty
from ocp.synthesis.costs.posture import Posture
from ocp.synthesis.costs.smooth_forces import SmoothForces
from ocp.synthesis.costs.smooth_motion import SmoothMotion

__all__ = [
    "DynamicEffort",
    "JumpHeight",
    "MetabolicEnergy",
    "MuscleEffort",
    "NoObjective",
    "Penalty",
    "Posture",
    "SmoothForces",
    "SmoothMotion",
]
