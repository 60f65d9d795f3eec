"""What sets a person apart in a what-if study: carried loads, weak joints or muscles, and braces."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from fnmatch import fnmatchcase

import numpy as np
import pinocchio as pin

from ocp.body.links import SIDES, Coordinate, Link, LinkCapsule, Load
from ocp.body.muscles.groups import muscles_named
from ocp.errors import InputError, check_name, check_number

CARRIERS = {"back": "thorax", "front": "thorax", "right_hand": "hand_r", "left_hand": "hand_l"}
# Masses that are strapped on have no size of their own, and any link can bear one.
_STRAPS = {"waist": "pelvis"} | {
    f"{side}_{link}": link + suffix for side, suffix in SIDES.items() for link in ("thigh", "shank", "foot")
}
# The solver stays 0.015 rad inside each end of a range, and needs some room in between.
_LEAST_PLAY = 0.05


class EntryError(InputError):
    """An error in one entry of an argument. `keys` names both, so that a task file can give its line."""

    keys: tuple[str, ...] = ()


def add_loads(
    links: Mapping[str, Link], load: Mapping[str, float] | None, dimensions: Mapping[str, float], most: float
) -> dict[str, float]:
    """Fixes the loads to their links, and returns the masses by place."""
    masses = {}
    for place, value in _entries("load", load, '{"back": 15}'):
        with _entry("load", place):
            check_name("place for a load", place, [*CARRIERS, *_STRAPS, *links])
            mass = check_number(f"The load at {place}", value, 0, most, "kg for this body")
        if not mass:
            continue
        link, masses[place] = links[(CARRIERS | _STRAPS).get(place, place)], mass
        if place in CARRIERS:
            shape = _load_shape(place, link, dimensions)
            link.loads.append(Load(f"load_{place}", _solid_inertia(mass, shape), shape))
        else:
            link.inertia = link.inertia + pin.Inertia(mass, link.inertia.lever, np.zeros((3, 3)))
    return masses


def scale_strength(links: Mapping[str, Link], strength: Mapping[str, float] | None) -> dict[str, float]:
    """Scales the joints' torque limits, and returns the factors by coordinate."""
    factors: dict[str, float] = {}
    for pattern, value in _entries("strength", strength, '{"ankle_angle_r": 0.5}'):
        with _entry("strength", pattern):
            joints = _matching(links, pattern)
            factor = check_number(f"The strength of {pattern}", value, 0.01, 3, "times the usual")
        factors |= {joint.name: factor for joint in joints}
    for link in links.values():
        for index, joint in enumerate(link.coordinates):
            factor = factors.get(joint.name, 1.0)
            link.coordinates[index] = replace(
                joint, torque=(factor * joint.torque[0], factor * joint.torque[1])
            )
    return factors


def muscle_factors(
    argument: str, given: Mapping[str, float] | None, least: float, most: float
) -> dict[str, float]:
    """By muscle, from factors by muscle, group or pattern."""
    factors: dict[str, float] = {}
    for pattern, value in _entries(argument, given, '{"calf_r": 0.8}'):
        with _entry(argument, pattern):
            names = muscles_named(str(pattern))
            factors |= dict.fromkeys(
                names, check_number(f"{argument} of {pattern}", value, least, most, "times the usual")
            )
    return factors


def add_braces(
    links: Mapping[str, Link], brace: Mapping[str, tuple[float, float]] | None
) -> dict[str, tuple[float, float]]:
    """Narrows the joints' ranges, and returns what is left of them by coordinate."""
    ranges: dict[str, tuple[float, float]] = {}
    for pattern, value in _entries("brace", brace, '{"knee_angle_r": (0, 0.5)}'):
        with _entry("brace", pattern):
            ranges |= {joint.name: _braced_range(joint, value) for joint in _matching(links, pattern)}
    for link in links.values():
        link.coordinates = [
            replace(joint, range=ranges.get(joint.name, joint.range)) for joint in link.coordinates
        ]
    return ranges


def _entries(argument: str, given: object, example: str) -> list[tuple[str, object]]:
    if given is None:
        return []
    if not isinstance(given, Mapping):
        raise InputError(f"{argument} must map names to values, as in {example}, not {given!r}.")
    return list(given.items())


@contextmanager
def _entry(*keys: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        located = EntryError(str(error))
        located.keys = keys
        raise located from None


def _matching(links: Mapping[str, Link], pattern: str) -> list[Coordinate]:
    joints = [joint for link in links.values() if link.parent for joint in link.coordinates]
    found = [joint for joint in joints if fnmatchcase(joint.name, str(pattern))]
    if not found:
        check_name("joint coordinate", pattern, (joint.name for joint in joints))
    return found


def _braced_range(joint: Coordinate, limits: object) -> tuple[float, float]:
    field = f"The brace on {joint.name}"
    if isinstance(limits, str) or not isinstance(limits, Sequence | np.ndarray) or len(limits) != 2:
        raise InputError(f"{field} must be a pair (lower, upper) in radians, not {limits!r}.")
    lower, upper = (check_number(field, limit) for limit in limits)
    if max(abs(lower), abs(upper)) > math.pi:
        raise InputError(
            f"{field} is in radians: [{lower:g}, {upper:g}] looks like degrees. "
            f"Use [{math.radians(lower):.3g}, {math.radians(upper):.3g}]."
        )
    left = max(lower, joint.range[0]), min(upper, joint.range[1])
    if left[1] - left[0] < _LEAST_PLAY - 1e-9:
        raise InputError(
            f"{field} must be [lower, upper] and leave at least {_LEAST_PLAY} rad of the joint's own range, "
            f"{joint.range[0]:.3g} to {joint.range[1]:.3g}, which [{lower:g}, {upper:g}] does not."
        )
    return left


def _load_shape(place: str, link: Link, dimensions: Mapping[str, float]) -> LinkCapsule:
    """A pack against the trunk, or a dumbbell in the grip. Its size does not depend on its mass."""
    if place.endswith("hand"):
        grip, half = np.array([0, 0, -0.6 * dimensions["hand"]]), np.array([0.11, 0, 0])
        return LinkCapsule(grip - half, grip + half, 0.045)
    radius = 0.65 * dimensions["shoulder_rise"]
    x = (link.shapes[0].radius + radius) * (1 if place == "front" else -1)
    top, bottom = 0.45 * dimensions["shoulder_rise"], -0.55 * dimensions["middle_trunk"]
    return LinkCapsule(np.array([x, 0, bottom]), np.array([x, 0, top]), radius)


def _solid_inertia(mass: float, shape: LinkCapsule) -> pin.Inertia:
    """Of a solid cylinder that reaches halfway into the capsule's caps."""
    along = shape.end - shape.start
    length = float(np.linalg.norm(along))
    axial = np.outer(along, along) / length**2
    across = (3 * shape.radius**2 + (length + shape.radius) ** 2) / 12
    moments = mass * (shape.radius**2 / 2 * axial + across * (np.eye(3) - axial))
    return pin.Inertia(mass, (shape.start + shape.end) / 2, moments)
