"""Rising from a seat."""

import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.links import SIDES
from ocp.errors import check_number
from ocp.synthesis.constraints import BoundaryState, NoPenetration
from ocp.synthesis.costs import Posture
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.problem.task import Task
from ocp.synthesis.tasks.common import ankle_offset, natural_costs, physical_constraints, standing
from ocp.world.contacts import SEAT_POINTS, ContactSchedule, Footstep, Support

SEAT_OFF = 0.4  # share of the duration
TRUNK_LEAN = 0.62  # rad at seat-off
SHANK_LEAN = 0.2  # rad: people draw their feet back before they rise


def sit_stand(body: Body, *, seat_height: float | None = None, duration: float = 1.8) -> Task:
    """From sitting upright to standing, without the hands. By default the seat is at knee height."""
    knee_height = body.dimensions["shank"] + body.dimensions["ankle_height"]
    seat_height = 0.92 * knee_height if seat_height is None else seat_height
    seat_height = check_number(
        "seat_height", seat_height, 0.55 * knee_height, 1.35 * knee_height, "m for this body"
    )
    duration = check_number("duration", duration, 0.6, 10, "s")
    seat_off = SEAT_OFF * duration

    seated, upright = _seated_pose(body, seat_height), body.standing_pose()
    places = body.positions(seated, SEAT_POINTS)
    seat = [
        Support(name, tuple(place), (0, seat_off)) for name, place in zip(SEAT_POINTS, places, strict=True)
    ]
    feet = [Footstep(side, (0, ankle_offset(body, side)), (0, duration)) for side in SIDES]
    constraints = [
        *physical_constraints(),
        NoPenetration(SEAT_POINTS, seat_height, clearance=0.005),
        BoundaryState(dict(zip(body.coordinate_names, seated.tolist(), strict=True)), still=True, at=0.0),
        standing(body, duration),
    ]
    # Effort alone would rise with a late jerk of the trunk; people lean first, and so stay in balance.
    lean = Posture({"pelvis_tilt": 1.0}, {"pelvis_tilt": -TRUNK_LEAN}, at=seat_off, weight=2.0)
    sketch = {
        "pelvis_tx": [(0, seated[0]), (seat_off, seated[0] + 0.04), (duration, upright[0])],
        "pelvis_tz": [(0, seated[2]), (seat_off, seated[2]), (duration, upright[2])],
        "pelvis_tilt": [(0, 0), (seat_off, -TRUNK_LEAN), (duration, 0)],
        **{f"arm_flex{suffix}": [(0, 0), (seat_off, 0.5), (duration, 0)] for suffix in SIDES.values()},
    }
    return Task(
        body,
        ContactSchedule(duration, feet, seat),
        [*natural_costs({"pelvis_tilt": 0.05, "arm_flex_*": 0.02}), lean],
        constraints,
        mesh=Mesh(spacing=duration / 20),
        name="sit-stand",
        sketch=sketch,
        settings={"seat_height": seat_height, "duration": duration},
    )


def _seated_pose(body: Body, seat_height: float) -> Floats:
    """Upright on the seat, with flat feet under the knees' backs and the ankles at x = 0."""
    size, q = body.dimensions, body.standing_pose()
    hip_height = seat_height - body.links["pelvis"].points["seat_r"][2]
    knee_x, knee_z = (
        size["shank"] * np.sin(SHANK_LEAN),
        size["ankle_height"] + size["shank"] * np.cos(SHANK_LEAN),
    )
    hip_flexion = np.arccos(np.clip((hip_height - knee_z) / size["thigh"], -1, 1))
    q[0], q[2] = knee_x - size["thigh"] * np.sin(hip_flexion), hip_height
    angles = {"hip_flexion": hip_flexion, "knee_angle": hip_flexion + SHANK_LEAN, "ankle_angle": SHANK_LEAN}
    for suffix in SIDES.values():
        for name, angle in angles.items():
            q[body.index(name + suffix)] = angle
    return q
