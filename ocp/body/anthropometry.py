"""Scales de Leva's reference people to a height and mass."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pinocchio as pin

from ocp.arrays import Floats
from ocp.errors import check_name, check_number
from ocp.resources import data_table

# The segments that, with the ankle height, add up to the stature.
STACKED = ("shank", "thigh", "lower_trunk", "middle_trunk", "upper_trunk", "head")


@dataclass(frozen=True)
class Segment:
    """Mass in kg; the centre of mass and the radii of gyration as fractions of the length."""

    mass: float
    centre: float
    gyration: Floats

    def inertia(self, start: Floats, end: Floats) -> pin.Inertia:
        """The inertia of this segment laid from `start` to `end`, which is along z, or x for a foot."""
        along = end - start
        radii = self.gyration if abs(along[2]) > abs(along[0]) else self.gyration[::-1]
        moments = self.mass * (radii * np.linalg.norm(along)) ** 2
        return pin.Inertia(self.mass, start + self.centre * along, np.diag(moments))


@dataclass(frozen=True)
class Anthropometry:
    """`dimensions` in metres; `strength` turns the model's N·m per kg into N·m."""

    dimensions: dict[str, float]
    segments: dict[str, Segment]
    strength: float


def scale(
    height: float,
    mass: float,
    sex: str,
    measured: Mapping[str, float] | None = None,
    age: float | None = None,
) -> Anthropometry:
    """`measured` dimensions take the place of the scaled ones. Without an `age` it is a young adult."""
    tables = data_table("models/segments.toml")
    person, man = tables[sex], tables["male"]
    rows = person["segments"]
    stretch = height / person["height"]
    size = {name: row["length"] * stretch for name, row in rows.items()}
    size |= {name: length * stretch for name, length in person["other"].items()}

    # The table's lengths are separate means and do not quite add up to the stature.
    fit = (height - size["ankle_height"]) / sum(size[name] for name in STACKED)
    for name in (*STACKED, "trunk_to_shoulder"):
        size[name] *= fit
    size["shoulder_rise"] = size.pop("trunk_to_shoulder") - size["lower_trunk"] - size["middle_trunk"]

    size["girth"] = (mass / height * man["height"] / man["mass"]) ** 0.5
    # A heavier person of the same height is somewhat wider between the joints too.
    stoutness = (mass / person["mass"] / stretch**3) ** 0.25
    size["hip_width"] *= stoutness**0.5
    size["shoulder_width"] *= stoutness**1.5

    for name, length in (measured or {}).items():
        usual = size[check_name("dimension", name, size)]
        size[name] = check_number(name, length, usual / 3, usual * 3, "m for this height")

    single = ("head", "upper_trunk", "middle_trunk", "lower_trunk")
    shares = _mass_shares({name: row["mass"] for name, row in rows.items()}, age)
    total = sum(share * (1 if name in single else 2) for name, share in shares.items())
    segments = {
        name: Segment(mass * shares[name] / total, row["centre"] / 100, np.array(row["gyration"]) / 100)
        for name, row in rows.items()
    }
    return Anthropometry(size, segments, vigour(sex, age) * mass * height / man["height"])


def vigour(sex: str, age: float | None) -> float:
    """Strength against that of a young adult of the same size."""
    table = data_table("models/age.toml")["strength"]
    return 1.0 if age is None else float(np.interp(age, table["ages"], table[sex]))


def _mass_shares(adult: dict[str, float], age: float | None) -> dict[str, float]:
    if age is None:
        return adult
    table, trunk = data_table("models/age.toml")["masses"], [name for name in adult if name.endswith("trunk")]
    whole = sum(adult[name] for name in trunk)
    young = {
        name: np.multiply(table["trunk"], adult[name] / whole) if name in trunk else table[name]
        for name in adult
    }
    return {
        name: float(np.interp(age, [*table["ages"], table["grown"]], [*young[name], adult[name]]))
        for name in adult
    }
