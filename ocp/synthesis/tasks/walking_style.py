"""What makes a walk look human: the timing of stance, and the weights of the costs."""

from ocp.synthesis.constraints import MidSwingKnee
from ocp.synthesis.costs import Penalty
from ocp.synthesis.tasks.common import natural_costs
from ocp.synthesis.terms import Cost

# The usual timing of stance, as shares of a stride from heel strike. The other heel strikes at 0.5.
FOOT_FLAT, HEEL_OFF, BALL_OFF, TOE_OFF = 0.082, 0.37, 0.582, 0.625
STEP_WIDTH = 0.7  # of the width between the hips
TOE_OUT = 0.1  # rad
# These weights, the timing above and the mid-swing angle were tuned on Fukuchi's mean curves.
POSTURE = {"hip_flexion_*": 0.1, "knee_*": 0.27, "ankle_*": 1.2, "pelvis_list": 12.0, "pelvis_rotation": 2.0}


def walking_costs(step_length: float) -> list[Cost]:
    # A wish and no constraint, so that a user's knee brace can overrule it. Half steps need less bend.
    knee = MidSwingKnee(angle=1.12, phase=0.295, shortest=1.5 * step_length)
    return [*natural_costs(POSTURE), Penalty(knee, weight=3.0), Penalty(MidSwingKnee(0.7, 0.295), weight=3.0)]
