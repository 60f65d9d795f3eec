"""The physical parameters. `identification` finds those in `BOUNDS` from recordings."""

from typing import Any, NamedTuple


class Parameters(NamedTuple):
    """Numbers, or CasADi symbols. Those of one person are for a kilogram of body."""

    lean_gain: Any  # N·m/rad
    lean_damping: Any  # N·m·s/rad
    step_gain: Any  # N on the cart for a metre of lean
    yielding: Any  # the share of the lean gain that is lost while someone is off guard
    hard_shove: Any  # m/s of surprise at which someone is half off guard
    viscous_friction: Any  # N·s/m
    dry_friction: Any  # N
    repulsion: Any  # N between pelvises 0.3 m apart
    repulsion_range: Any  # m
    look_ahead: Any  # s
    tipping: Any  # N at the pelvis, and the opposite at the cart
    recovery_time: Any  # s in which the surprise fades to 1/e
    braking: Any  # N·m against each m/s of the pelvis, once someone is on guard again


# The physics of a file of format version 1, which has neither.
IN_VERSION_1 = {"recovery_time": 0.6, "braking": 0.0}

GUESS = Parameters(
    lean_gain=20.0,  # the paper's 1,500 N·m/rad at 75 kg. Recordings show only what `yielding` leaves of it.
    lean_damping=1.0,  # recordings cannot tell it from `braking`
    step_gain=40.0,
    yielding=0.65,
    hard_shove=0.01,  # recordings show only the delay that this and `recovery_time` make together
    viscous_friction=1.0,
    dry_friction=1.4,
    repulsion=700.0,
    # Recordings ask for ever harder contact, and these two are the hardest that a step in time can take.
    repulsion_range=0.06,
    look_ahead=0.1,
    tipping=100.0,  # the paper's. Recordings hardly tell it from any other.
    recovery_time=0.22,
    braking=8.0,
)
# The lower bounds make everyone come to rest.
BOUNDS = {
    "step_gain": (5.0, 150.0),
    "yielding": (0.0, 1.0),
    "viscous_friction": (0.1, 30.0),
    "dry_friction": (0.15, 8.0),
    "repulsion": (50.0, 2000.0),
    "recovery_time": (0.05, 1.0),
    "braking": (1.0, 30.0),
}
