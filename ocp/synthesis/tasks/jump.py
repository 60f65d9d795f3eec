"""A vertical jump."""

import math

from ocp.body import GRAVITY, Body
from ocp.body.links import SIDES
from ocp.errors import check_number
from ocp.synthesis.constraints import TakeOffSpeed
from ocp.synthesis.costs import Posture, SmoothMotion
from ocp.synthesis.costs.peak_force import PeakForce
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.problem.task import Task
from ocp.synthesis.problem.terms import Cost
from ocp.synthesis.tasks.common import ankle_offset, natural_costs, physical_constraints, standing
from ocp.world.contacts import ContactSchedule, Footstep

# Seconds, for a leg of 0.92 m.
PREPARATION, HEEL_RISE, HEEL_DROP, RECOVERY = 0.85, 0.14, 0.1, 0.9
# Stiff weights keep the jump in its plane. A slight twist would otherwise save a little effort, and the
# solver would take long to find it.
OUT_OF_PLANE = ("*_rotation*", "hip_adduction_*", "subtalar_*", "pelvis_list", "*_bending")
POSTURE = {"pelvis_tilt": 0.3, "ankle_*": 0.3} | dict.fromkeys(OUT_OF_PLANE, 100.0)


def jump(body: Body, *, jump_height: float = 0.25) -> Task:
    """Countermovement, take-off, flight and landing. The centre of mass rises `jump_height` m in flight."""
    jump_height = check_number("jump_height", jump_height, 0.02, 1.0, "m")
    speed, pace = math.sqrt(2 * GRAVITY * jump_height), math.sqrt(body.leg_length / 0.92)
    take_off, flight = PREPARATION * pace, 2 * speed / GRAVITY
    landing = take_off + flight
    duration = landing + RECOVERY * pace

    footsteps = []
    for side in SIDES:
        place = (0, ankle_offset(body, side))
        footsteps += [
            Footstep(side, place, (0, take_off), heel=(0, take_off - HEEL_RISE * pace)),
            Footstep(side, place, (landing, duration), heel=(landing + HEEL_DROP * pace, duration)),
        ]
    constraints = [
        *physical_constraints(),
        standing(body, 0.0),
        TakeOffSpeed(speed, at=take_off),
        standing(body, duration),
    ]

    costs = [
        *natural_costs(POSTURE),
        *_style(take_off, landing, pace, min(1.0 + 2 * jump_height, 1.9)),
        SmoothMotion(dict.fromkeys(OUT_OF_PLANE, 1.0), weight=1e-3),
        PeakForce(during=(0, take_off), weight=0.5),
        PeakForce(during=(landing, duration), weight=0.04),  # more would sink into a full squat
    ]

    # The legs change speed within hundredths of a second as the feet leave and meet the floor.
    knots = [event + offset for event in (take_off, landing) for offset in (-0.06, -0.03, 0.03, 0.06)]
    knots.append(take_off + 0.09)  # the knees come to a stop, just short of their limit
    upright, tiptoe = body.standing_pose()[2], 0.35 * body.dimensions["foot"]
    dips, depth = (
        (take_off - 0.3 * pace, landing + 0.25 * pace),
        min(0.1 + 0.6 * jump_height, 0.4 * body.leg_length),
    )
    times = (0, dips[0], take_off, take_off + flight / 2, landing, dips[1], duration)
    heights = (0, -depth, 0.8 * tiptoe, tiptoe + jump_height, 0.8 * tiptoe, -depth, 0)
    arms = list(zip(times, (0, -0.3, 1.0, 1.0, 0.5, 0.3, 0), strict=True))
    sketch = {
        "pelvis_tz": [(time, upright + height) for time, height in zip(times, heights, strict=True)],
        "pelvis_tx": [(time, 0.4 * min(height, 0)) for time, height in zip(times, heights, strict=True)],
        **{f"arm_flex{suffix}": arms for suffix in SIDES.values()},
        "pelvis_tilt": [(time, 1.5 * min(height, 0)) for time, height in zip(times, heights, strict=True)],
    }
    return Task(
        body,
        ContactSchedule(duration, footsteps),
        costs,
        constraints,
        mesh=Mesh(extra_knots=knots),
        name="jump",
        sketch=sketch,
        settings={"jump_height": jump_height},
    )


def _style(take_off: float, landing: float, pace: float, crouch: float) -> list[Cost]:
    """People crouch, swing their arms and straighten up as they jump; effort alone does not ask for it."""

    def wish(at: float | None, weight: float, **angles: float) -> Posture:
        """At that instant, or else throughout the flight."""
        target = {name + suffix: angle for name, angle in angles.items() for suffix in SIDES.values()}
        during = (take_off, landing) if at is None else None
        return Posture(dict.fromkeys(target, 1.0), target, at=at, during=during, weight=weight)

    return [
        wish(take_off - 0.4 * pace, 0.2, arm_flex=-0.5),
        wish(take_off - 0.29 * pace, 0.5, hip_flexion=1.1 * crouch, knee_angle=crouch),
        wish(take_off, 1.0, hip_flexion=0.2),
        wish(take_off, 0.2, arm_flex=1.0, elbow_flex=0.9),
        wish(take_off, 3.0, knee_angle=0.2),
        wish(None, 3.0, hip_flexion=0.1, knee_angle=0.25, elbow_flex=0.9),
        wish(landing, 3.0, knee_angle=0.4),
    ]
