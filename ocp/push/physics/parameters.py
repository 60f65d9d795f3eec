"""The physical parameters, which `identification` finds from recordings."""

from typing import Any, NamedTuple


class Parameters(NamedTuple):
    """Numbers, or CasADi symbols. Those of one person are for a kilogram of body."""

    lean_gain: Any  # N·m/rad
    lean_damping: Any  # N·m·s/rad
    step_gain: Any  # N on the cart for a metre of lean
    yielding: Any  # the share of the lean gain that a hard shove takes away while it is fresh
    hard_shove: Any  # m/s at which half of that is lost
    viscous_friction: Any  # N·s/m
    dry_friction: Any  # N
    repulsion: Any  # N between pelvises 0.3 m apart
    repulsion_range: Any  # m
    look_ahead: Any  # s
    tipping: Any  # N at the pelvis, and the opposite at the cart


# The repulsion's bounds keep a step in time stable.
# The other lower bounds make everyone come to rest upright: gravity's own gain is about 9.
LOWER = Parameters(18.0, 0.5, 0.0, 0.0, 0.03, 0.3, 0.15, 50.0, 0.06, 0.0, 0.0)
GUESS = Parameters(35.0, 2.0, 20.0, 0.8, 0.2, 2.0, 1.0, 400.0, 0.1, 0.06, 50.0)
UPPER = Parameters(80.0, 20.0, 150.0, 1.0, 2.0, 30.0, 8.0, 2000.0, 0.5, 0.1, 500.0)
