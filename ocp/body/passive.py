"""The torques that ligaments and relaxed muscles exert, from models/passive.toml."""

import math

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body.body import BASE, Body
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.resources import data_table


class PassiveTorques:
    """τ = c − k q − d v + G exp(S q + o) for the 43 coordinates; zero for the base.

    A result's `tau` is the net torque, so `tau - PassiveTorques(body)(q, v)` is what the muscles add.
    `ligaments_only` leaves out what relaxed leg muscles give, for a body whose muscles give that themselves.
    """

    def __init__(self, body: Body, *, ligaments_only: bool = False) -> None:
        table, size = data_table("models/passive.toml"), len(body.coordinates)
        scale = body.mass * body.height / (table["reference"]["mass"] * table["reference"]["height"])
        self._constant, self._stiffness, self._damping = np.zeros((3, size))
        self._damping[BASE:] = scale * table["damping"]
        share, width = table["end_of_range"]["share"], math.radians(table["end_of_range"]["width"])
        unit = np.eye(size)
        terms: list[tuple[Floats, Floats, float]] = []  # a column of G, a row of S, an entry of o
        for index, coordinate in enumerate(body.coordinates[BASE:], BASE):
            side = next((suffix for suffix in SIDES.values() if coordinate.name.endswith(suffix)), "")
            joint = table["joint"].get(coordinate.name.removesuffix(side))
            if joint is None:
                for outwards, limit, back in zip(
                    (-1, 1), coordinate.range, coordinate.torque[::-1], strict=True
                ):
                    slope = outwards / width
                    terms.append((share * back * unit[index], slope * unit[index], -slope * limit))
                continue
            if ligaments_only and "exponentials" in joint:
                joint = {"exponentials": [term for term in joint["exponentials"] if term.get("ligament")]}
            self._constant[index] = scale * joint.get("constant", 0)
            self._stiffness[index] = scale * joint.get("stiffness", 0)
            for term in joint.get("exponentials", ()):
                slopes = np.zeros(size)
                for name, per_degree in term["slopes"].items():
                    slopes[body.index(name + side)] = math.degrees(per_degree)
                terms.append((scale * term["sign"] * unit[index], slopes, term["offset"]))
        self._gains, self._slopes, self._offsets = (np.array(part) for part in zip(*terms, strict=True))

    def __call__(self, q: Floats, v: Floats) -> Floats:
        """Torques (..., 43) for coordinates and speeds (..., 43)."""
        q, v = np.asarray(q, dtype=float), np.asarray(v, dtype=float)
        if q.shape != v.shape or q.shape[-1:] != self._constant.shape:
            raise InputError(f"q and v must have one shape, (..., 43), not {q.shape} and {v.shape}.")
        elastic = np.exp(q @ self._slopes.T + self._offsets) @ self._gains
        return np.asarray(self._constant - self._stiffness * q - self._damping * v + elastic)

    def symbolic(self, q: ca.SX, v: ca.SX) -> ca.SX:
        """The same for CasADi vectors."""
        gains, slopes = (ca.sparsify(ca.DM(matrix)) for matrix in (self._gains.T, self._slopes))
        elastic = gains @ ca.exp(slopes @ q + self._offsets)
        return elastic + self._constant - q * self._stiffness - v * self._damping
