"""One person's muscles, and their lengths and forces in any pose."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

import casadi as ca
import numpy as np

from ocp.arrays import Bools, Floats, Ints
from ocp.body.muscles import curves
from ocp.body.muscles.energy import metabolic_rate
from ocp.resources import data_table

# gait2392's forces come from the bodies of old people. Those that Rajagopal et al. (2016) took from scans of
# young adults add up to this many times as much, at this stress.
STRENGTH, _STRESS, _DENSITY = 1.6, 0.6e6, 1059.7  # -, Pa, kg/m³
_SHORTEST = 0.2  # optimal lengths; a fibre behind a rigid tendon could otherwise vanish
_DAMPING = 0.01  # of the greatest force, for each optimal length a second


def table() -> Mapping[str, Any]:
    return data_table("models/muscles.toml")


def base_names() -> tuple[str, ...]:
    return tuple(table()["muscle"])


@cache
def _column(key: str) -> Floats:
    return np.array([muscle[key] for muscle in table()["muscle"].values()])


def relative_volumes() -> Floats:
    volumes = _column("force") * _column("fibre")
    return np.asarray(volumes / volumes.mean())


@cache
def _polynomials() -> tuple[Ints, Floats]:
    """The powers (terms, coordinates) that any muscle has, and the coefficients (muscles, terms)."""
    rows = [(number, row) for number, one in enumerate(table()["muscle"].values()) for row in one["length"]]
    powers, terms = np.unique([row[1:] for _, row in rows], axis=0, return_inverse=True)
    coefficients = np.zeros((len(base_names()), len(powers)))
    coefficients[[number for number, _ in rows], terms.ravel()] = [row[0] for _, row in rows]
    return powers, coefficients


@cache
def _geometry() -> ca.Function:
    """From a leg's angles to the reference person's lengths, and their slopes (muscles, coordinates)."""
    (powers, coefficients), angles = _polynomials(), ca.SX.sym("angles", len(table()["coordinates"]))
    known = {(0,) * angles.numel(): ca.SX(1)}

    def term(power: tuple[int, ...]) -> ca.SX:
        if power not in known:
            last = int(np.flatnonzero(power)[-1])
            known[power] = term(tuple(n - (at == last) for at, n in enumerate(power))) * angles[last]
        return known[power]

    def summed(factors: Floats, exponents: Ints) -> ca.SX:
        return ca.sparsify(ca.DM(factors)) @ ca.vertcat(*map(term, map(tuple, exponents.tolist())))

    unit = np.eye(angles.numel(), dtype=int)
    slopes = [summed(coefficients * (powers @ one), np.maximum(powers - one, 0)) for one in unit]
    return ca.Function("geometry", [angles], [summed(coefficients, powers), ca.horzcat(*slopes)])


@dataclass(frozen=True, eq=False)
class Pull:
    """What muscles do at an instant. Forces are in N, and `power` is metabolic, in W.

    `forces` are along the tendons. For an elastic one, `imbalance` is the share of the greatest force by
    which the fibres give less than that; the muscle model holds where it is zero.
    """

    forces: Any
    imbalance: Any
    power: Any


@dataclass(frozen=True, eq=False)
class Leg:
    """The muscles of one leg, with an entry for each. `columns` are the leg's `coordinates` among all.

    `size` scales a muscle's whole path, `force` is its greatest isometric force in N, and `fibre` and
    `tendon` are its optimal and slack lengths in metres. The methods take CasADi columns, or arrays with
    muscles last.
    """

    names: tuple[str, ...]
    coordinates: tuple[str, ...]
    columns: list[int]
    size: Floats
    force: Floats
    fibre: Floats
    tendon: Floats

    @property
    def elastic(self) -> Bools:
        return _column("elastic").astype(bool)

    @property
    def mass(self) -> Floats:
        """In kg. A removed muscle keeps a trace, since rates are taken per kg."""
        return np.asarray(np.maximum(self.force, 1e-3) / _STRESS * self.fibre * _DENSITY)

    def geometry(self, q: Floats) -> tuple[Floats, Floats]:
        """Whole lengths (..., muscles), and moment arms (..., muscles, coordinates), in metres."""
        (powers, coefficients), angles = _polynomials(), np.asarray(q)[..., self.columns]
        raised = angles[..., None] ** np.arange(powers.max() + 1)

        def summed(factors: Floats, exponents: Ints) -> Floats:
            return np.asarray(
                raised[..., np.arange(len(self.columns)), exponents].prod(axis=-1) @ factors.T * self.size
            )

        unit = np.eye(len(self.columns), dtype=int)
        arms = [-summed(coefficients * (powers @ one), np.maximum(powers - one, 0)) for one in unit]
        return summed(coefficients, powers), np.stack(arms, axis=-1)

    def symbolic_geometry(self, q: ca.SX) -> tuple[ca.SX, ca.SX]:
        lengths, slopes = _geometry()(q[self.columns])
        return lengths * self.size, ca.diag(ca.SX(-self.size)) @ slopes

    def pull(self, lengths: Any, speeds: Any, activations: Any, tensions: Any, tension_rates: Any) -> Pull:
        """`tensions` are the elastic tendons' forces, as shares of the greatest, and zero for rigid ones."""
        stretch, stretching = curves.tendon_stretch(tensions, tension_rates)
        free = (lengths - stretch * self.tendon) / self.fibre - _SHORTEST
        along, height = _SHORTEST + curves.above_zero(free, 0.05), np.sin(_column("pennation"))
        length = curves.maths_of(along).sqrt(along**2 + height**2)
        cosine = along / length
        speed = (speeds - stretching * self.tendon) / self.fibre * cosine
        held = activations * curves.by_length(length)
        active = held * curves.by_speed(speed)
        # The damping decides the speed of a relaxed fibre behind an elastic tendon.
        total = active + curves.passive(length - _column("slack")) + speed * (_DAMPING * self.elastic)
        shares = tensions + total * cosine * (1.0 - self.elastic)
        newtons = held * self.force, active * self.force, total * self.force
        power = metabolic_rate(self.mass, _column("slow"), activations, length, speed * self.fibre, *newtons)
        return Pull(shares * self.force, shares - total * cosine, power)


def leg_of(
    suffix: str,
    coordinate_names: tuple[str, ...],
    dimensions: Mapping[str, float],
    bulk: float,
    strength: Mapping[str, float],
    length: Mapping[str, float],
) -> Leg:
    """Volumes go with `bulk`, mass times height. `strength` and `length` are factors by muscle."""
    names, reference = tuple(name + suffix for name in base_names()), table()["reference"]
    coordinates = tuple(name + suffix for name in table()["coordinates"])
    ratios = [dimensions[name] / usual for name, usual in table()["segments"].items()]
    size = _column("shares") @ ratios / _column("shares").sum(axis=1)
    force = STRENGTH * _column("force") * bulk / (reference["mass"] * reference["height"]) / size
    weaker, shorter = ([factors.get(name, 1.0) for name in names] for factors in (strength, length))
    columns = [coordinate_names.index(name) for name in coordinates]
    return Leg(
        names,
        coordinates,
        columns,
        size,
        force * weaker,
        size * _column("fibre") * shorter,
        size * _column("tendon"),
    )
