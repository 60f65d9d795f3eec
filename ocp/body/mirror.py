"""Left for right."""

from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats, Ints
from ocp.body.body import Body


def partners(names: Sequence[str]) -> Ints | None:
    """Where each name's twin on the other side is; a name with no side is its own. None if one is missing."""
    twins = [name[:-2] + {"_r": "_l", "_l": "_r"}.get(name[-2:], name[-2:]) for name in names]
    return np.array([names.index(twin) for twin in twins]) if set(twins) <= set(names) else None


def mirror_signs(body: Body) -> Floats:
    """-1 for the coordinates that change sign in a mirror. Those of the limbs only change sides."""
    return np.array(
        [
            1 if item.name.endswith(("_r", "_l")) or bool(item.axis[1]) != item.slides else -1
            for item in body.coordinates
        ],
        dtype=float,
    )
