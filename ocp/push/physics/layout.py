"""What the rows of numbers that pass between the parts of a simulation step mean."""

from collections.abc import Sequence

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.push.physics.parameters import Parameters
from ocp.push.physics.stance import Stance, lean_and_length


class Row:
    """Named parts of one symbolic vector, `whole`."""

    def __init__(self, sizes: dict[str, int]) -> None:
        self._parts = {name: ca.SX.sym(name, size) for name, size in sizes.items()}
        self.whole = ca.vertcat(*self._parts.values())

    def __getattr__(self, name: str) -> ca.SX:
        return self._parts[name]

    @property
    def physics(self) -> Parameters:
        return Parameters(*ca.vertsplit(self.parameters))


_PARAMETERS = len(Parameters._fields)
# In the person's own axes, which stay where they stood. `shove` is the recent impulse per kilogram, and
# `surprise` is the same, but fades in the person's `recovery_time`.
STATE = {"q": 4, "v": 4, "length": 1, "length_rate": 1, "shove": 2, "surprise": 2}
PERSON = {"origin": 2, "ahead": 2, "mass": 1, "lean": 2, "length": 1, "parameters": _PARAMETERS}
# In the world: the pelvis, and how far it has moved over the cart.
SEEN = {
    "place": 2,
    "velocity": 2,
    "lean": 2,
    "start": 2,
    "ahead": 2,
    "mass": 1,
    "alert": 1,
    "parameters": _PARAMETERS,
}
# In newtons: on the pelvis in the world's axes, and generalized in the person's own.
PUSH = {"force": 2, "generalized": 4}
# In newtons and in the world. A couple acts on the pelvis, and its opposite on the cart.
CONTACT = {"repulsion": 2, "couple": 2, "shove": 2}
LEARNED_CONTACT = {"force": 2, "couple": 2}
# For one kilogram in the person's own axes; `stretch` is the share by which the rod tends to lengthen.
CORRECTION = {"hip": 2, "cart": 2, "stretch": 1}
# What the networks read: numbers that no turn or reflection changes, and vectors that scale their answers.
PAIR_INPUT = {"features": 9, "away": 2}
PERSON_INPUT = {"features": 11, "across": 3, "along": 2, "alert": 1}


def size(layout: dict[str, int]) -> int:
    return sum(layout.values())


def at_rest(stances: Sequence[Stance]) -> tuple[Floats, Floats]:
    """Each person's `STATE`, and their `PERSON` without its parameters."""
    rods = lean_and_length(np.array([(stance.hip - stance.cart) @ stance.axes for stance in stances]))
    states = np.zeros((len(stances), size(STATE)))
    states[:, [2, 3, 8]] = rods
    places = [[*stance.cart[:2], *stance.axes[:2, 0], stance.mass] for stance in stances]
    return states, np.hstack([places, rods])
