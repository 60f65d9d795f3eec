"""Which parts of the body could pass through each other, and the gaps between their capsules."""

from dataclasses import dataclass, replace
from functools import cache
from itertools import product

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body.body import BASE, Body
from ocp.body.links import LinkCapsule
from ocp.body.symbolic import SymbolicModel, traced
from ocp.nlp.mapped import on_rows


@dataclass(frozen=True, eq=False)
class Part:
    link: str
    capsule: LinkCapsule


def collision_pairs(body: Body) -> list[tuple[Part, Part]]:
    """Leg against leg, arm against arm, arms against the trunk, head and thighs, and loads against them."""

    def limb(*links: str) -> list[Part]:
        return [Part(link, enclosing(body.links[link].shapes)) for link in links]

    def carried(*links: str) -> list[Part]:
        return [Part(link, load.shape) for link in links for load in body.links[link].loads]

    trunk = [
        Part(link, shape) for link in ("pelvis", "abdomen", "thorax") for shape in body.links[link].shapes
    ]
    trunk += limb("head_and_neck") + carried("thorax")
    legs = [limb(f"thigh_{side}", f"shank_{side}", f"foot_{side}", f"toes_{side}") for side in "rl"]
    arms = [limb(f"forearm_{side}", f"hand_{side}") for side in "rl"]
    # The upper half of an upper arm always lies against the chest.
    above_elbows = [
        Part(part.link, replace(part.capsule, start=part.capsule.end / 2))
        for part in limb("upper_arm_r", "upper_arm_l")
    ]
    return [
        *product(legs[0], legs[1]),
        *product(arms[0], arms[1]),
        *product([*arms[0], *arms[1]], [*trunk, *limb("thigh_r", "thigh_l")]),
        *product(above_elbows, trunk),
        *product(carried("hand_r", "hand_l"), [*trunk, *limb("thigh_r", "thigh_l")]),
    ]


def enclosing(shapes: list[LinkCapsule]) -> LinkCapsule:
    """One capsule along the shapes' main direction that holds them all."""
    if len(shapes) == 1:
        return shapes[0]
    ends = np.array([end for shape in shapes for end in (shape.start, shape.end)])
    centre, direction = ends.mean(axis=0), sum(shape.end - shape.start for shape in shapes)
    direction = direction / np.linalg.norm(direction)
    along = (ends - centre) @ direction
    across = np.linalg.norm(ends - centre - np.outer(along, direction), axis=1)
    radius = max(across + np.repeat([shape.radius for shape in shapes], 2))
    return LinkCapsule(centre + along.min() * direction, centre + along.max() * direction, float(radius))


@traced((3, 2), (3, 2), (1,))
def _segment_distance(first: ca.SX, second: ca.SX, softness: ca.SX) -> ca.SX:
    """Distance between two line segments, each given as two columns.

    Between parallel segments the nearest points are not unique and the distance has a kink. `softness`
    (m²) pulls them towards the middles, which rounds it off and overstates the squared distance by at
    most half its value.
    """
    u, v = first[:, 1] - first[:, 0], second[:, 1] - second[:, 0]
    apart = (ca.sum2(first) - ca.sum2(second)) / 2
    uu, vv, uv = ca.sumsqr(u) + softness, ca.sumsqr(v) + softness, ca.dot(u, v)
    ua, va = ca.dot(u, apart), ca.dot(v, apart)

    def clamp(value: ca.SX) -> ca.SX:
        return ca.fmin(ca.fmax(value, -0.5), 0.5)

    s = clamp((uv * va - vv * ua) / (uu * vv - uv**2))
    t = clamp((uv * s + va) / vv)
    s = clamp((uv * t - ua) / uu)
    return ca.sqrt(ca.sumsqr(apart + s * u - t * v) + softness * (s**2 + t**2 + 1e-3))


def symbolic_gaps(body: Body, q: ca.SX) -> ca.SX:
    """The gap of each pair in metres, negative where they overlap; smooth, and about 1 mm generous."""
    # Gaps do not depend on the base, and leaving it out makes their derivatives much cheaper.
    model = SymbolicModel(body.model, ca.vertcat(ca.SX.zeros(BASE), q[BASE:]))

    @cache
    def ends(part: Part) -> ca.SX:
        frame = body.frame_id(part.link)
        return ca.horzcat(model.position(frame, part.capsule.start), model.position(frame, part.capsule.end))

    return ca.vertcat(
        *(
            _segment_distance(ends(first), ends(second), 4e-4) - first.capsule.radius - second.capsule.radius
            for first, second in collision_pairs(body)
        )
    )


def gaps(body: Body, q: Floats) -> Floats:
    """The exact gaps (T, pairs) for poses (T, 43), from Pinocchio's placements."""
    placements = dict(zip(body.links, body.placements(q, list(body.links)).swapaxes(0, 1), strict=True))

    @cache
    def ends(part: Part) -> Floats:
        local = np.array([[*part.capsule.start, 1], [*part.capsule.end, 1]])
        return (local @ placements[part.link][:, :3].swapaxes(1, 2)).reshape(len(q), -1)

    return np.column_stack(
        [
            on_rows(_exact_distance(), ends(one), ends(other))[0] - one.capsule.radius - other.capsule.radius
            for one, other in collision_pairs(body)
        ]
    )


@cache
def _exact_distance() -> ca.Function:
    first, second = ca.SX.sym("first", 3, 2), ca.SX.sym("second", 3, 2)
    return ca.Function("distance", [first, second], [_segment_distance(first, second, 1e-10)])
