"""The terms that make any motion physically complete."""

from ocp.body import Body
from ocp.body.links import SIDES
from ocp.errors import check_point
from ocp.interrupts import interruptible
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
from ocp.synthesis.problem.terms import Constraint
from ocp.synthesis.tasks.stance import stance
from ocp.world.contacts import Footstep
from ocp.world.terrain import Terrain, terrain_of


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
        NoSelfCollision(gap=0.012),
    ]


@interruptible
def standing(
    body: Body,
    at: float,
    *,
    position: tuple[float, float] = (0.0, 0.0),
    heading: float = 0.0,
    slope: float = 0.0,
    terrain: Terrain | None = None,
) -> BoundaryState:
    """A constraint: the person stands still and relaxed at one instant.

    Args:
        body: who moves.
        at: that time, in seconds.
        position: the x and y midway between the ankles, in metres.
        heading: where they face, in radians to the left.
        slope: the floor's rise along x, in radians, within ±0.35. Positive is uphill.
        terrain: the ground, in place of a plane with that slope.
    """
    pose = stance(body, check_point("position", position, "xy"), heading, terrain_of(slope, terrain))
    return BoundaryState(dict(zip(body.coordinate_names, pose.tolist(), strict=True)), still=True, at=at)


def ankle_offset(body: Body, side: str) -> float:
    """Sideways position of an ankle in the standing pose."""
    return body.dimensions["hip_width"] / 2 * (-1 if side == "right" else 1)


def planted(body: Body, duration: float) -> list[Footstep]:
    """Both feet flat where they stand, throughout."""
    return [Footstep(side, (0, ankle_offset(body, side)), (0, duration)) for side in SIDES]
