"""What makes a walk look human: the timing of stance, and the weights of the costs.

The numbers were tuned on Fukuchi's mean curves at 1.25 m/s, on the default mesh and on one twice as fine.
`ocp validate` checks them.
"""

from ocp.synthesis.costs import DynamicEffort, Posture, SmoothForces, SmoothMotion
from ocp.synthesis.problem.terms import Cost
from ocp.synthesis.tasks import common

# The usual timing of stance, as shares of a stride from heel strike. The other heel strikes at 0.5.
# One foot comes flat as the other's ball lifts, so the two events share a knot. A later heel-off leaves a
# single knot interval before the other heel strikes, and the swinging knee then straightens too early.
FOOT_FLAT, HEEL_OFF, BALL_OFF, TOE_OFF = 0.07, 0.385, 0.57, 0.61
STEP_WIDTH = 0.7  # of the width between the hips
TOE_OUT = 0.1  # rad

# Dear hip and knee torques leave the swinging leg to move as a double pendulum.
EFFORT = {"*": 1.0, "hip_flexion_*": 5.3, "hip_adduction_*": 0.37, "knee_*": 7.8, "ankle_*": 1.5}
SMOOTHNESS = {
    "*": 1.0,
    "pelvis_tz": 0.25,
    "hip_flexion_*": 2.3,
    "knee_*": 0.27,
    "ankle_*": 0.6,
    "mtp_*": 0.024,
}
# The knee has no target at any time.
POSTURE = {
    "pelvis_tilt": 12.0,
    "pelvis_list": 0.5,
    "pelvis_rotation": 1.7,
    "hip_flexion_*": 0.055,
    "knee_*": 0.0,
    "ankle_*": 2.4,
    "mtp_*": 0.05,
}


def walking_costs() -> list[Cost]:
    """Little active effort, smoothly, upright."""
    return [
        DynamicEffort(weights=dict(EFFORT), passive=True),
        SmoothMotion(dict(SMOOTHNESS), weight=7e-5),
        SmoothForces(weight=1.8e-3),
        Posture(common.POSTURE | POSTURE),
    ]
