"""The four problems of Zhakatayev et al. (2023): an actuated base, balanced by its ZMP.

The costs are the paper's alone, and one constraint is added, which keeps the limbs apart.
docs/methods/paper.md lists where the printed figures contradict each other and what is chosen here.
"""

import math
from collections.abc import Mapping

import numpy as np

from ocp.body import Body, collision
from ocp.body.links import SIDES
from ocp.errors import check_flag
from ocp.synthesis.constraints import (
    ArmLegCoupling,
    BoundaryState,
    FootContact,
    JointRange,
    JointSpeed,
    MidSwingKnee,
    NoPenetration,
    NoSelfCollision,
    NoSlip,
    PelvisSpeed,
    TorqueLimit,
    ZmpInSupport,
)
from ocp.synthesis.costs import DynamicEffort, JumpHeight, NoObjective
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.terms import Cost
from ocp.synthesis.tasks.common import ankle_offset
from ocp.world.contacts import Footstep
from ocp.world.intervals import Interval
from ocp.world.schedule import ContactSchedule

MASS = 77.5  # kg, of the paper's body
_TORQUE, _ANGLE, _SWAY = 200.0, math.pi / 3, 0.05
_TOLERANCE = 0.04  # the paper's, on every constraint
_CHECKS = 3  # instants between two nodes at which the limbs are kept apart


def walk(body: Body, *, objective: bool = True) -> Task:
    """Still, three steps of 0.4 m, still: 3 s and 430 variables.

    Args:
        body: who moves.
        objective: False gives the paper's first stage: any motion that meets the constraints.
    """
    step = 0.4
    right = [(0.0, (0.0, 0.0)), (step, (0.5, 1.5)), (3 * step, (2.5, 3.0))]
    left = [(0.0, (0.0, 0.5)), (2 * step, (1.5, 2.5)), (3 * step, (3.0, 3.0))]
    steps = [
        _step(body, side, during, x=x)
        for side, own in (("right", right), ("left", left))
        for x, during in own
    ]
    task = _task(
        body,
        "walk",
        ContactSchedule(3.0, steps),
        (7, 6),
        {},
        {"pelvis_tx": 3 * step},
        contact_tolerance=_TOLERANCE,
    )
    task.constraints += [
        PelvisSpeed(0.2, 0.8, during=(0.5, 2.5)),
        ArmLegCoupling(_TOLERANCE),
        MidSwingKnee(shortest=1.5 * step),
    ]
    return _staged(task, objective)


def sit_stand(body: Body, *, objective: bool = True) -> Task:
    """From a right-angled sitting pose, with no seat, to standing: 1 s and 387 variables.

    Args:
        body: who moves.
        objective: False gives the paper's first stage: any motion that meets the constraints.
    """
    thigh = body.dimensions["thigh"]
    bent = [
        name + suffix for name in ("hip_flexion", "knee_angle", "elbow_flex") for suffix in SIDES.values()
    ]
    first = {"pelvis_tz": -thigh} | dict.fromkeys(bent, math.pi / 2)
    ranges = {"pelvis_tz": (-thigh - _SWAY, _SWAY)} | dict.fromkeys(bent, (0.0, 2 * _ANGLE))
    feet = ContactSchedule(1.0, [_step(body, side, (0.0, 1.0), x=thigh) for side in SIDES])
    # Someone sitting has their ZMP under the seat that this problem lacks, so balance starts later.
    task = _task(body, "sit-stand", feet, (6, 5), first, {"pelvis_tx": thigh}, ranges, balanced=(0.6, 1.0))
    return _staged(task, objective)


def side_step(body: Body, *, objective: bool = True) -> Task:
    """0.3 m to the right: 1 s and 387 variables.

    Args:
        body: who moves.
        objective: False gives the paper's first stage: any motion that meets the constraints.
    """
    shift = -0.3
    steps = [
        _step(body, "right", (0.0, 0.0)),
        _step(body, "right", (0.4, 1.0), y=shift),
        _step(body, "left", (0.0, 0.6)),
        _step(body, "left", (1.0, 1.0), y=shift),
    ]
    ranges = {"pelvis_ty": (shift - _SWAY, _SWAY)}
    task = _task(body, "side-step", ContactSchedule(1.0, steps), (6, 5), {}, {"pelvis_ty": shift}, ranges)
    task.constraints.append(PelvisSpeed(0.15, 0.6, during=(0.2, 0.8)))
    return _staged(task, objective)


def jump(body: Body, *, objective: bool = True) -> Task:
    """The push up to take-off at 2 m/s: 0.6 s and 301 variables.

    No motion rises at 2 m/s on straight, still legs with its feet at rest. So the legs are free at take-off,
    and the limits on depth, speed and vertical force are wide enough for a jump.

    Args:
        body: who moves.
        objective: False gives the paper's first stage: any motion that meets the constraints.
    """
    feet = ContactSchedule(0.6, [_step(body, side, (0.0, 0.6)) for side in SIDES])
    bending = [
        name + suffix for name in ("hip_flexion", "knee_angle", "ankle_angle") for suffix in SIDES.values()
    ]
    ranges = {"pelvis_tz": (-0.4, _SWAY), "pelvis_tx": (-0.3, 2.0)}
    ranges |= {name: (0.0, 2 * _ANGLE) for name in bending if "ankle" not in name}
    task = _task(body, "jump", feet, (4, 4), {}, {}, ranges, speed=12.0, lift=3.0)
    held = [name for name in body.coordinate_names if name not in (*bending, "pelvis_tx", "pelvis_tz")]
    still = dict.fromkeys(held, 0.0)
    task.constraints[1] = BoundaryState(still, still | {"pelvis_tx": 0.0, "pelvis_tz": 2.0}, at=0.6)
    task.sketch = {
        "pelvis_tz": [(time, body.leg_length - dip) for time, dip in ((0, 0), (0.42, 0.25), (0.6, 0.05))]
    }
    # The published ratio of 10⁴ between height and effort, scaled to a cost of order one.
    for effort in task.costs:
        effort.weight *= 1e-3
    task.costs.append(JumpHeight(at=0.6, weight=10.0))
    return _staged(task, objective)


def _staged(task: Task, objective: bool) -> Task:
    if not check_flag("objective", objective):
        task.costs, task.settings = [NoObjective()], {"objective": "none"}
    return task


def _step(body: Body, side: str, during: Interval, x: float = 0.0, y: float = 0.0) -> Footstep:
    return Footstep(side, (x, y + ankle_offset(body, side)), during)


def _task(
    body: Body,
    name: str,
    schedule: ContactSchedule,
    intervals: tuple[int, int],
    first: Mapping[str, float],
    last: Mapping[str, float],
    other_ranges: Mapping[str, Interval] | None = None,
    speed: float = 5.0,
    lift: float = 1.4,
    contact_tolerance: float = 0.001,
    balanced: Interval | None = None,
) -> Task:
    """What the four share. Poses and ranges are measured from upright standing, as in the paper.

    `speed` limits every coordinate, and `lift` the vertical force on the base, in body weights.
    The ZMP is held throughout, or only while `balanced`.
    """
    names, end = body.coordinate_names, schedule.duration
    upright = dict.fromkeys(names, 0.0) | {"pelvis_tz": body.leg_length}
    first, last = ({key: upright[key] + pose.get(key, 0.0) for key in names} for pose in (first, last))
    ranges = dict.fromkeys(names, (-_ANGLE, _ANGLE))
    ranges |= {"pelvis_tx": (0.0, 2.0), "pelvis_ty": (-_SWAY, _SWAY), "pelvis_tz": (-_SWAY, _SWAY)}
    for suffix in SIDES.values():
        ranges |= {f"knee_angle{suffix}": (0.0, _ANGLE), f"elbow_flex{suffix}": (0.0, 2 * _ANGLE)}
    ranges |= other_ranges or {}

    node_spacing, rest = end / intervals[1], dict.fromkeys(names, 0.0)
    ends = np.array([list(first.values()), list(last.values())])
    gap = min(float(collision.gaps(body, ends).min()) - 0.001, 0.0)  # hanging arms touch a broad body
    constraints = [
        BoundaryState(first, rest, at=0.0),
        BoundaryState(last, rest, at=end),
        *(
            JointRange(key, upright[key] + low, upright[key] + high, between_nodes=False)
            for key, (low, high) in ranges.items()
        ),
        JointSpeed(names, -speed, speed, between_nodes=False),
        TorqueLimit([key for key in names if key != "pelvis_tz"], -_TORQUE, _TORQUE, between_nodes=False),
        TorqueLimit("pelvis_tz", -_TORQUE, lift * body.weight, between_nodes=False),
        NoPenetration(),
        FootContact(contact_tolerance),
        NoSlip(_TOLERANCE),
        ZmpInSupport(during=balanced),
        NoSelfCollision(gap),  # the one addition: effort alone lets the arms pass through the trunk
    ]
    sketch = {key: [(0.0, first[key]), (end, last[key])] for key in names[:3]}
    # The paper leaves its weights W open. Counting each joint by its strength as well keeps light limbs
    # from flailing. Its sum over the nodes is an integral here.
    effort: list[Cost] = [DynamicEffort(torque, weight=1 / node_spacing) for torque in (_TORQUE, None)]
    return Task(
        body,
        schedule,
        effort,
        constraints,
        mesh=Mesh(uniform=intervals, checks=_CHECKS),
        name=name,
        actuated_base=True,
        sketch=sketch,
    )
