"""Standing up from a squat with fixed feet: the task that Moco and we both solve."""

from dataclasses import dataclass
from fnmatch import fnmatchcase

import casadi as ca
import numpy as np

import ocp
from ocp.arrays import Floats
from ocp.body.body import BASE
from ocp.constraints import BoundaryState, FootContact, JointRange, JointSpeed, NoBaseForce, TorqueLimit
from ocp.costs import SmoothForces, SmoothMotion
from ocp.world.contacts import Footstep
from ocp.world.schedule import ContactSchedule

DURATION = 1.0
SMOOTHNESS = 1e-3  # weight of the squared accelerations
LEGS = {"ankle_angle": 30, "knee_angle": 100, "hip_flexion": 105}  # degrees in the squat, from the floor up
# The coordinates above the pelvis that may move.
CASES = {
    "sagittal": ("lumbar_extension", "thorax_flexion", "neck_flexion", "arm_flex_?", "elbow_flex_?"),
    "spatial": ("*",),
}
_LOCK = 1e-4  # rad. Equalities at every node would over-determine the spline.


def strength(body: ocp.Body, name: str) -> float:
    return float(np.ptp(body.coordinates[body.index(name)].torque) / 2)


@dataclass
class Effort(ocp.Cost):
    """Σ (τ / strength)² without the `locked` joints, which are welds in Moco and hold for free."""

    locked: list[str]

    def value(self, node: ocp.Node) -> ca.SX:
        names = [name for name in node.body.coordinate_names[BASE:] if name not in self.locked]
        return sum((node.torque(name) / strength(node.body, name)) ** 2 for name in names)


class Squat:
    """`chain` names Moco's coordinates: the right leg's three, which stand for both legs, then the rest."""

    def __init__(self, body: ocp.Body, case: str) -> None:
        self.body = body
        above = body.model.subtrees[body.model.getJointId("lumbar_extension")]
        upper = [body.model.names[joint] for joint in above]
        free = [name for name in upper if any(fnmatchcase(name, pattern) for pattern in CASES[case])]
        self.locked = [name for name in upper if name not in free]
        self.chain = [f"{name}_r" for name in LEGS] + free
        self.columns = [body.index(name) for name in self.chain]
        self.last = body.standing_pose()[self.columns]
        self.first = np.concatenate([np.radians(list(LEGS.values())), self.last[len(LEGS) :]])

    def pose(self, angles: Floats) -> Floats:
        """All 43 coordinates for the chain's angles, with flat feet and the ankles at x = 0."""
        body, (ankle, knee, hip) = self.body, angles[: len(LEGS)]
        q = np.zeros(body.model.nq)
        q[self.columns] = angles
        q[[body.index(f"{name}_l") for name in LEGS]] = ankle, knee, hip
        q[body.index("pelvis_tilt")] = knee - ankle - hip
        size = body.dimensions
        q[0] = size["shank"] * np.sin(ankle) - size["thigh"] * np.sin(knee - ankle)
        q[2] = size["ankle_height"] + size["shank"] * np.cos(ankle) + size["thigh"] * np.cos(knee - ankle)
        return q

    def task(self) -> ocp.Task:
        body, names = self.body, self.body.coordinate_names
        first, last = (
            dict(zip(names, self.pose(angles).tolist(), strict=True)) for angles in (self.first, self.last)
        )
        half = body.dimensions["hip_width"] / 2
        feet = [Footstep("right", (0, -half), (0, DURATION)), Footstep("left", (0, half), (0, DURATION))]
        # Moco counts the acceleration of a pair of leg joints once.
        smooth = dict.fromkeys(self.chain, 1.0) | {f"{name}_?": 0.5 for name in LEGS}
        held = [
            f"{name}_{side}"
            for name in ("hip_adduction", "hip_rotation", "subtalar_angle", "mtp_angle")
            for side in "rl"
        ]
        costs = [
            Effort(self.locked),
            SmoothMotion(smooth | dict.fromkeys([*held, *self.locked], 1.0), weight=SMOOTHNESS),
            SmoothForces(weight=1e-7),  # only to share the load among a foot's six points
        ]
        # No Friction: like Moco's welds, the floor may pull.
        constraints = [
            NoBaseForce(),
            FootContact(tolerance=1e-4),
            *(limit(between_nodes=False) for limit in (JointRange, JointSpeed, TorqueLimit)),
            BoundaryState(first, dict.fromkeys(names, 0.0), at=0.0),
            BoundaryState(last, dict.fromkeys(names, 0.0), at=DURATION),
        ]
        if self.locked:
            constraints.append(JointRange(self.locked, -_LOCK, _LOCK, between_nodes=False))
        sketch = {name: [(0.0, first[name]), (DURATION, last[name])] for name in names}
        return ocp.Task(
            body, ContactSchedule(DURATION, feet), costs, constraints, name="squat", sketch=sketch
        )
