"""The terms that make any motion physically complete and human."""

from collections.abc import Mapping

from ocp.body import Body
from ocp.synthesis.constraints import (
    BoundaryState,
    FootContact,
    Friction,
    JointRange,
    JointSpeed,
    NoBaseForce,
    NoPenetration,
    NoSelfCollision,
    TorqueLimit,
)
from ocp.synthesis.costs import DynamicEffort, Posture, SmoothForces, SmoothMotion
from ocp.synthesis.problem.terms import Constraint, Cost
from ocp.synthesis.tasks.stance import stance

# Effort alone leaves light or balanced parts free to take any pose. These stand in for passive tissue
# and for the habit of holding the head and trunk upright.
POSTURE = {
    "*": 1.0,
    "pelvis_t[xyz]": 0.0,
    "pelvis_tilt": 3.0,
    "pelvis_list": 3.0,
    "hip_flexion_*": 0.0,
    "knee_*": 0.0,
    "ankle_*": 0.0,
    "mtp_*": 0.1,
    "lumbar_*": 3.0,
    "thorax_*": 3.0,
    "neck_*": 3.0,
    "clavicle_*": 10.0,
    "arm_flex_*": 0.05,
    "elbow_*": 0.3,
}


def physical_constraints() -> list[Constraint]:
    """No force on the base, contacts that hold, and a body within its own limits."""
    return [
        NoBaseForce(),
        Friction(),
        FootContact(),
        NoPenetration(clearance=0.012),
        JointRange(),
        JointSpeed(),
        TorqueLimit(),
        NoSelfCollision(),
    ]


def natural_costs(posture: Mapping[str, float] | None = None) -> list[Cost]:
    """Little effort, smoothly, near a relaxed posture. `posture` overrides some of its weights."""
    return [
        DynamicEffort(),
        SmoothMotion({"*": 1.0, "knee_*": 2.0, "ankle_*": 0.3, "mtp_*": 0.1}, weight=2e-5),
        SmoothForces(weight=8e-4),
        Posture(POSTURE | dict(posture or {}), {"knee_angle_r": 0.0, "knee_angle_l": 0.0}),
    ]


def standing(
    body: Body,
    at: float,
    *,
    position: tuple[float, float] = (0.0, 0.0),
    heading: float = 0.0,
    slope: float = 0.0,
) -> BoundaryState:
    """Standing still and relaxed, with the ankles to either side of `position`."""
    pose = stance(body, position, heading, slope)
    return BoundaryState(dict(zip(body.coordinate_names, pose.tolist(), strict=True)), still=True, at=at)


def ankle_offset(body: Body, side: str) -> float:
    """Sideways position of an ankle in the standing pose."""
    return body.dimensions["hip_width"] / 2 * (-1 if side == "right" else 1)
