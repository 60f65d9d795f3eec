"""Reads the joint tree of models/human.toml and sizes it for one person."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pinocchio as pin

from ocp.arrays import Floats
from ocp.body.anthropometry import Anthropometry
from ocp.resources import data_table

SIDES = {"right": "_r", "left": "_l"}


@dataclass(frozen=True)
class Coordinate:
    """One degree of freedom. The six of the base have no limits."""

    name: str
    axis: Floats
    slides: bool
    range: tuple[float, float]
    speed: float
    torque: tuple[float, float]
    rest: float


@dataclass(frozen=True)
class LinkCapsule:
    """All points within `radius` of the line from `start` to `end`, in the frame of its link."""

    start: Floats
    end: Floats
    radius: float


@dataclass(frozen=True)
class Load:
    """Something carried, in the frame of the link that it is fixed to."""

    name: str
    inertia: pin.Inertia
    shape: LinkCapsule


@dataclass
class Link:
    """A rigid part. Its frame is at the skeleton joint `joint`, at `origin` in its parent's frame."""

    name: str
    parent: str | None
    joint: str
    origin: Floats
    coordinates: list[Coordinate]
    inertia: pin.Inertia
    points: dict[str, Floats]
    shapes: list[LinkCapsule]
    tip: Floats | None
    still_joint: str | None
    loads: list[Load] = field(default_factory=list)


def build_links(person: Anthropometry) -> dict[str, Link]:
    """The 20 links by name, parents first."""
    links: dict[str, Link] = {}
    for entry in data_table("models/human.toml")["link"]:
        for side in SIDES if entry.get("paired") else [""]:
            link = _Sizer(person, side).link(entry, links)
            links[link.name] = link
    return links


@dataclass
class _Sizer:
    """Turns the entries of the file, which describe the right side, into metres for either side."""

    person: Anthropometry
    side: str

    def link(self, entry: Mapping[str, Any], earlier: dict[str, Link]) -> Link:
        suffix = SIDES.get(self.side, "")
        parent = entry.get("parent")
        if parent is not None and parent not in earlier:
            parent += suffix
        origin = self.point(entry.get("origin", [0, 0, 0]))
        if "segment" in entry:
            segment = entry["segment"]
            inertia = self.person.segments[segment["name"]].inertia(*self.ends(segment))
        else:
            inertia = self.take_share(entry["share"], earlier[str(parent)], origin)
        return Link(
            name=entry["name"] + suffix,
            parent=parent,
            joint=f"{self.side}_{entry['joint']}" if self.side else entry["joint"],
            origin=origin,
            coordinates=[self.coordinate(item, suffix) for item in entry["coordinates"]],
            inertia=inertia,
            points={name + suffix: self.point(at) for name, at in entry.get("points", {}).items()},
            shapes=[
                LinkCapsule(*self.ends(shape), self.length(shape["radius"])) for shape in entry["shapes"]
            ],
            tip=self.point(entry["tip"]) if "tip" in entry else None,
            still_joint=entry.get("still_joint"),
        )

    def take_share(self, share: Mapping[str, Any], parent: Link, origin: Floats) -> pin.Inertia:
        """Move a rod's worth of inertia out of `parent`, so that the two still add up to de Leva's."""
        start, end = self.ends(share)
        mass = share["mass"] * self.person.segments[share["of"]].mass
        along = end - start
        # The second term gives the rod a thickness, and so an inertia about its own axis.
        moments = mass * (along @ along * (1 / 12 + 1 / 50) * np.eye(3) - np.outer(along, along) / 12)
        rod = pin.Inertia(mass, (start + end) / 2, moments)
        in_parent = pin.Inertia(mass, origin + rod.lever, moments)
        remainder = parent.inertia.toDynamicParameters() - in_parent.toDynamicParameters()
        parent.inertia = pin.Inertia.FromDynamicParameters(remainder)
        return rod

    def coordinate(self, item: Mapping[str, Any], suffix: str) -> Coordinate:
        axis = np.array(item.get("axis", item.get("slide")), dtype=float)
        if self.side == "left":
            axis = axis * (-1, 1, -1) + 0.0  # adding zero turns -0.0 into 0.0
        lower, upper = item.get("range", (-math.inf, math.inf))
        negative, positive = item.get("strength", (math.inf, math.inf))
        return Coordinate(
            name=item["name"] + suffix,
            axis=axis,
            slides="slide" in item,
            range=(math.radians(lower), math.radians(upper)),
            speed=float(item.get("speed", math.inf)),
            torque=(-negative * self.person.strength, positive * self.person.strength),
            rest=math.radians(item.get("rest", 0)),
        )

    def ends(self, item: Mapping[str, Any]) -> tuple[Floats, Floats]:
        return self.point(item["from"]), self.point(item["to"])

    def point(self, lengths: Sequence[str | int]) -> Floats:
        return sized_point(lengths, self.person.dimensions, self.side)

    def length(self, text: str | int) -> float:
        return _sized_length(text, self.person.dimensions)


def sized_point(lengths: Sequence[str | int], dimensions: dict[str, float], side: str) -> Floats:
    """Three lengths of a model file in metres, mirrored for the "left"."""
    x, y, z = (_sized_length(text, dimensions) for text in lengths)
    return np.array([x, -y if side == "left" else y, z]) + 0.0


def _sized_length(text: str | int, dimensions: dict[str, float]) -> float:
    if not isinstance(text, str):
        return float(text)
    factor, dimension = text.split()
    return float(factor) * dimensions[dimension]
