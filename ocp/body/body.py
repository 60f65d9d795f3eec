"""A person of a given height, mass and sex."""

import threading
from collections.abc import Mapping, Sequence
from functools import cached_property, lru_cache
from numbers import Real
from typing import Any

import numpy as np
import pinocchio as pin

from ocp.arrays import Floats
from ocp.body import anthropometry, conditions
from ocp.body.links import SIDES, build_links
from ocp.body.muscles.muscles import leg_of
from ocp.body.urdf import to_urdf
from ocp.errors import InputError, check_flag, check_name, check_number
from ocp.motion import Motion, Skeleton
from ocp.motion.rotations import to_local

GRAVITY = 9.81
BASE = 6  # the first coordinates place the pelvis; no muscle acts on them
FOOT_PARTS = ("heel", "ball", "toe")


def foot_points(side: str, parts: Sequence[str] = FOOT_PARTS) -> list[str]:
    return [f"{part}_{edge}{SIDES[side]}" for part in parts for edge in ("inner", "outer")]


FOOT_POINTS = (*foot_points("right"), *foot_points("left"))


class Body:
    """A person of 20 links and 43 coordinates, scaled from de Leva's tables.

    `strength` and `brace` take coordinates or patterns such as "ankle_*", and a later match overrides an
    earlier one.

    Args:
        height: in metres, from 1.0 to 2.3.
        mass: in kg, from 15 to 250, without any load.
        sex: "male" or "female".
        dimensions: a person's own lengths in metres, such as {"thigh": 0.45}, in place of the scaled ones.
        load: what is carried, in kg up to the body's own mass, by place: "back", "front", "right_hand" or
            "left_hand"; or strapped to the "waist", "right_thigh", "left_shank", "left_foot" and so on, or
            any link.
        strength: factors from 0.01 to 3 on joints' torque limits in both directions, as in {"ankle_*": 0.5}.
        brace: narrower ranges in radians, as in {"knee_angle_r": (0, 0.5)}. At least 0.05 rad must remain.
        gravity: in m/s², from 1 to 25.
        age: in years, from 4 to 100. It sets strength, and a child's segment masses. A young adult by
            default.
        muscles: whether 86 muscles drive the legs.
        muscle_strength, muscle_length: the factors of `with_muscles`.

    Attributes:
        model: the Pinocchio model.
        coordinate_names: the order of every q, v, a and tau.
        frame_names: the joints, links and points that have a position.
        dimensions: all of the body's lengths, in metres.
        weight: in newtons, with any load.
        skeleton: the `Skeleton` of its 21 joints.
    """

    def __init__(
        self,
        height: float = 1.75,
        mass: float = 73.0,
        sex: str = "male",
        *,
        dimensions: Mapping[str, float] | None = None,
        load: Mapping[str, float] | None = None,
        strength: Mapping[str, float] | None = None,
        brace: Mapping[str, tuple[float, float]] | None = None,
        gravity: float = GRAVITY,
        age: float | None = None,
        muscles: bool = False,
        muscle_strength: Mapping[str, float] | None = None,
        muscle_length: Mapping[str, float] | None = None,
    ) -> None:
        if isinstance(height, Real) and 100 <= float(height) <= 230:
            raise InputError(f"height is in metres: {height:g} looks like centimetres. Use {height / 100:g}.")
        self.height = check_number("height", height, 1.0, 2.3, "m")
        self.mass = check_number("mass", mass, 15, 250, "kg")
        self.sex = check_name("sex", sex, ("male", "female"))
        self.gravity = check_number("gravity", gravity, 1, 25, "m/s²")
        self.age = None if age is None else check_number("age", age, 4, 100, "years")
        person = anthropometry.scale(self.height, self.mass, self.sex, dimensions, self.age)
        self.dimensions = person.dimensions
        self.links = build_links(person)
        self.load = conditions.add_loads(self.links, load, self.dimensions, most=self.mass)
        self.strength = conditions.scale_strength(self.links, strength)
        self.brace = conditions.add_braces(self.links, brace)
        self.model = pin.buildModelFromXML(self.urdf())
        self.model.gravity.linear = np.array([0.0, 0.0, -self.gravity])
        self.coordinate_names: tuple[str, ...] = tuple(self.model.names)[1:]
        by_name = {item.name: item for link in self.links.values() for item in link.coordinates}
        self.coordinates = [by_name[name] for name in self.coordinate_names]
        self.muscle_strength = conditions.muscle_factors("muscle_strength", muscle_strength, 0, 3)
        self.muscle_length = conditions.muscle_factors("muscle_length", muscle_length, 0.5, 1.5)
        if not check_flag("muscles", muscles) and (self.muscle_strength or self.muscle_length):
            raise InputError("muscle_strength and muscle_length need a body with muscles: set muscles too.")
        bulk = anthropometry.vigour(self.sex, self.age) * self.mass * self.height
        self.muscles = tuple(
            leg_of(
                suffix, self.coordinate_names, self.dimensions, bulk, self.muscle_strength, self.muscle_length
            )
            for suffix in (SIDES.values() if muscles else ())
        )

    def with_muscles(
        self, *, strength: Mapping[str, float] | None = None, length: Mapping[str, float] | None = None
    ) -> "Body":
        """The same person, with hips, knees and ankles driven by 43 muscles in each leg.

        A name is a muscle of gait2392 such as "soleus", a pattern such as "vas_*", or a group such as "calf".
        It means both sides, unless it ends in _r or _l.

        Args:
            strength: factors on the greatest force and the volume, by name, from 0 (removed) to 3.
            length: factors on the optimal fibre length, by name, from 0.5 to 1.5. Below 1 is a contracture.
        """
        changes = {"muscle_strength": strength, "muscle_length": length}
        return changed(
            self, muscles=True, **{key: value for key, value in changes.items() if value is not None}
        )

    @property
    def muscle_names(self) -> tuple[str, ...]:
        """gait2392's names, such as "soleus_r": the right leg's, then the left's. Empty without muscles."""
        return tuple(name for leg in self.muscles for name in leg.names)

    def __repr__(self) -> str:
        more = "".join(f", {name}={values}" for name, values in self.conditions.items())
        more += "" if self.gravity == GRAVITY else f", gravity={self.gravity:g}"
        more += ("" if self.age is None else f", age={self.age:g}") + ", muscles=True" * bool(self.muscles)
        return f"Body(height={self.height:g}, mass={self.mass:g}, sex={self.sex!r}{more})"

    @property
    def conditions(self) -> dict[str, Any]:
        """The loads, factors and braces that are set, with patterns spelt out."""
        given = {"load": self.load, "strength": self.strength, "brace": self.brace}
        given |= {"muscle_strength": self.muscle_strength, "muscle_length": self.muscle_length}
        return {name: values for name, values in given.items() if values}

    @property
    def weight(self) -> float:
        """In newtons, with what is carried."""
        return (self.mass + sum(self.load.values())) * self.gravity

    @property
    def leg_length(self) -> float:
        """Height of the hips with straight legs."""
        return sum(self.dimensions[part] for part in ("thigh", "shank", "ankle_height"))

    @cached_property
    def frame_names(self) -> tuple[str, ...]:
        """Skeleton joints, named points and links: all that has a position."""
        links = self.links.values()
        points = [name for link in links for name in link.points]
        return tuple(dict.fromkeys([*(link.joint for link in links), *points, *self.links]))

    def urdf(self) -> str:
        """The body as URDF, with the six base joints, and a frame for each contact point."""
        return to_urdf(self.links.values())

    def index(self, coordinate: str) -> int:
        """The place of a coordinate in q, v, a and tau.

        Args:
            coordinate: one of `body.coordinate_names`, such as "knee_angle_r".
        """
        return self.coordinate_names.index(check_name("coordinate", coordinate, self.coordinate_names))

    def frame_id(self, frame: str) -> int:
        """Pinocchio's number for one of `frame_names`."""
        return int(self.model.getFrameId(check_name("point", frame, self.frame_names), pin.BODY))

    def standing_pose(self) -> Floats:
        """Relaxed standing with flat feet, the ankles to either side of the origin."""
        q = np.array([coordinate.rest for coordinate in self.coordinates])
        x, _, z = self.positions(q, ["right_ankle"])[0]
        q[0], q[2] = -x, self.dimensions["ankle_height"] - z
        return q

    def placements(self, q: Floats, frames: Sequence[str]) -> Floats:
        """World transforms (..., F, 4, 4) of frames for poses (..., 43), by Pinocchio.

        Args:
            q: one pose (43,) or several (T, 43), in radians and metres.
            frames: names from `frame_names`.
        """
        ids, data = [self.frame_id(frame) for frame in frames], _scratch(self, threading.get_ident())
        poses = np.asarray(q, dtype=float)
        result = np.empty((*poses.shape[:-1], len(ids), 4, 4))
        for sample in np.ndindex(poses.shape[:-1]):
            pin.forwardKinematics(self.model, data, poses[sample])
            for column, frame in enumerate(ids):
                result[sample][column] = pin.updateFramePlacement(self.model, data, frame).homogeneous
        return result

    def positions(self, q: Floats, frames: Sequence[str]) -> Floats:
        """World positions (..., F, 3) of frames for poses (..., 43).

        Args:
            q: one pose (43,) or several (T, 43), in radians and metres.
            frames: names from `frame_names`.
        """
        return self.placements(q, frames)[..., :3, 3]

    def inverse_dynamics(
        self, q: Floats, v: Floats, a: Floats, forces: dict[str, Floats] | None = None
    ) -> Floats:
        """Generalized forces (..., 43) by Pinocchio, with `forces` (..., 3) in world axes on named points.

        Args:
            q, v, a: coordinates in radians and metres, and their first and second derivatives in seconds.
            forces: on the body, in newtons and world axes, by the name of the point.
        """
        model, data = self.model, self.model.createData()
        loads = [(self.frame_id(name), np.asarray(force)) for name, force in (forces or {}).items()]
        tau = np.empty(np.shape(q))
        for sample in np.ndindex(tau.shape[:-1]):
            tau[sample] = pin.rnea(model, data, q[sample], v[sample], a[sample])
            pin.computeJointJacobians(model, data, q[sample])
            for frame, force in loads:
                if force[sample].any():
                    jacobian = pin.getFrameJacobian(model, data, frame, pin.LOCAL_WORLD_ALIGNED)
                    tau[sample] -= force[sample] @ jacobian[:3]
        return tau

    @cached_property
    def skeleton(self) -> Skeleton:
        """The 21 ball joints that a `Motion` of this body moves."""
        names: list[str] = []
        tips: dict[str, Floats] = {}
        parents, offsets = [], []
        for link in self.links.values():
            parents.append(names.index(self.links[link.parent].joint) if link.parent else -1)
            names.append(link.joint)
            offsets.append(link.origin)
            last: Floats = np.zeros(3)
            if link.still_joint:
                last = link.points[link.still_joint]
                parents.append(len(names) - 1)
                names.append(link.still_joint)
                offsets.append(last)
            if link.tip is not None:
                tips[names[-1]] = link.tip - last
        return Skeleton(tuple(names), tuple(parents), np.array(offsets), tips)

    def motion(self, q: Floats, fps: float, start: float = 0.0) -> Motion:
        """Poses (T, 43) as a motion of `skeleton`.

        Args:
            q: poses (T, 43), in radians and metres.
            fps: frames a second.
            start: the time of the first frame, in seconds.
        """
        placements = self.placements(q, self.skeleton.names)
        local = to_local(placements[..., :3, :3], self.skeleton.parents)
        return Motion(self.skeleton, fps, placements[:, 0, :3, 3], local, start)


def changed(body: Body, **arguments: Any) -> Body:
    """The body that these `arguments` make, with the others as they were."""
    own: dict[str, Any] = {
        name: getattr(body, name) for name in ("height", "mass", "sex", "dimensions", "gravity", "age")
    }
    return Body(**{**own, **body.conditions, "muscles": bool(body.muscles), **arguments})


@lru_cache(maxsize=8)
def _scratch(body: Body, thread: int) -> pin.Data:
    """Pinocchio's working memory, which takes far longer to make than a pose takes to place.

    Each thread has its own. It is kept outside the body so that copies and pickles do not carry it.
    """
    return body.model.createData()
