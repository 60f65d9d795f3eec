"""Rising from a seat, and sitting down on it."""

import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.links import SIDES
from ocp.errors import check_number
from ocp.interrupts import interruptible
from ocp.synthesis.constraints import BoundaryState, NoPenetration
from ocp.synthesis.constraints.keep_clear import KeepClear
from ocp.synthesis.problem.mesh import Mesh
from ocp.synthesis.problem.task import Task
from ocp.synthesis.tasks.common import physical_constraints, planted, standing
from ocp.synthesis.tasks.style import natural_costs, unhurried
from ocp.world.contacts import SEAT_POINTS, Support
from ocp.world.obstacles import Box
from ocp.world.schedule import ContactSchedule

SEATED = 0.4  # share of the duration
SHANK_LEAN = 0.2  # rad: people draw their feet back before they rise
_ARMS = ("hand_*", "forearm_*")


@interruptible
def sit_stand(body: Body, *, seat_height: float | None = None, duration: float = 1.8) -> Task:
    """Rising from sitting upright to standing, without the hands.

    Args:
        body: who moves.
        seat_height: in metres; by default just below the knee.
        duration: in seconds.
    """
    return _with_seat(body, seat_height, duration, rising=True)


@interruptible
def stand_sit(body: Body, *, seat_height: float | None = None, duration: float = 2.0) -> Task:
    """Sitting down without the hands, to end upright.

    Args:
        body: who moves.
        seat_height: in metres; by default just below the knee.
        duration: in seconds.
    """
    return _with_seat(body, seat_height, duration, rising=False)


def _with_seat(body: Body, seat_height: float | None, duration: float, *, rising: bool) -> Task:
    knee_height = body.dimensions["shank"] + body.dimensions["ankle_height"]
    seat_height = 0.92 * knee_height if seat_height is None else seat_height
    seat_height = check_number(
        "seat_height", seat_height, 0.55 * knee_height, 1.35 * knee_height, "m for this body"
    )
    duration = check_number("duration", duration, 0.6, 10, "s")
    # When the person sits still, leaves or meets the seat, and stands still.
    sits, leaves, stands = (duration * (share if rising else 1 - share) for share in (0, SEATED, 1))

    seated, upright = _seated_pose(body, seat_height), body.standing_pose()
    places, during = body.positions(seated, SEAT_POINTS), (min(sits, leaves), max(sits, leaves))
    seat = [Support(name, tuple(place), during) for name, place in zip(SEAT_POINTS, places, strict=True)]
    size = (0.16 * body.height, 1.7 * body.dimensions["hip_width"], seat_height)
    block = Box((places[0, 0] - 0.15 * size[0], 0, seat_height / 2), size)
    constraints = [
        *physical_constraints(),
        NoPenetration(SEAT_POINTS, seat_height, clearance=0.005),
        KeepClear(block, links=_ARMS),
        BoundaryState(dict(zip(body.coordinate_names, seated.tolist(), strict=True)), still=True, at=sits),
        standing(body, stands),
    ]
    keys = {
        "pelvis_tx": (seated[0], seated[0] + 0.04, upright[0]),
        "pelvis_tz": (seated[2], seated[2], upright[2]),
        "pelvis_tilt": (0, -0.6, 0),
        **{f"arm_flex{suffix}": (0, 0.5, 0) for suffix in SIDES.values()},
    }
    return Task(
        body,
        ContactSchedule(duration, planted(body, duration), seat),
        [*natural_costs({"pelvis_tilt": 0.1}, body=body), unhurried()],
        constraints,
        mesh=Mesh(spacing=duration / 20),
        name="sit-stand" if rising else "stand-sit",
        sketch={
            name: sorted(zip((sits, leaves, stands), values, strict=True)) for name, values in keys.items()
        },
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
