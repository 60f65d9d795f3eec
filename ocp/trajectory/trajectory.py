"""A motion of the body with its torques and contact forces, sampled at a constant rate."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pinocchio as pin

from ocp.arrays import Bools, Floats
from ocp.body import Body
from ocp.body.body import FOOT_PARTS, FOOT_POINTS, foot_points
from ocp.body.links import SIDES
from ocp.errors import check_name
from ocp.motion import Motion
from ocp.world.ground import floor_axes

# Below this share of body weight on the floor, the ZMP is a quotient of two small numbers.
ZMP_MINIMUM_LOAD = 0.05

SAMPLE_RATE = 200  # Hz, of results and their audit


@dataclass(frozen=True, eq=False)
class Trajectory:
    """`q`, `v`, `a` and `tau` are (T, 43), in the order of `body.coordinate_names`.

    `tau` is Pinocchio's inverse dynamics under `contact_forces` (T, C, 3; newtons, world axes), so its
    first six columns are what the contacts leave unexplained. `contact_names` starts with the twelve
    foot points; any further contact, such as a seat, follows. The floor passes through the origin and
    rises along x at `slope` radians.
    """

    body: Body
    time: Floats
    q: Floats
    v: Floats
    a: Floats
    tau: Floats
    contact_names: tuple[str, ...]
    contact_forces: Floats
    in_contact: Bools
    slope: float = field(default=0.0, kw_only=True)

    @property
    def fps(self) -> float:
        return float((len(self.time) - 1) / (self.time[-1] - self.time[0]))

    def angle(self, coordinate: str) -> Floats:
        """One column of `q`."""
        return self.q[:, self.body.index(coordinate)]

    def torque(self, coordinate: str) -> Floats:
        """One column of `tau`."""
        return self.tau[:, self.body.index(coordinate)]

    def power(self, coordinate: str | None = None) -> Floats:
        """Torque times velocity in watts, positive where the joint generates energy.

        It is (T,) for a `coordinate`, such as "ankle_angle_r", and (T, 43) without one.
        """
        column = slice(None) if coordinate is None else self.body.index(coordinate)
        return self.tau[:, column] * self.v[:, column]

    def ground_force(self, side: str) -> Floats:
        """The ground reaction (T, 3) under the "right" or "left" foot."""
        return self.contact_forces[:, foot_columns(self, side)].sum(axis=1)

    @cached_property
    def motion(self) -> Motion:
        return self.body.motion(self.q, self.fps, float(self.time[0]))

    @cached_property
    def contact_positions(self) -> Floats:
        """(T, C, 3)"""
        return self.body.positions(self.q, self.contact_names)

    @cached_property
    def needed_wrench(self) -> Floats:
        """The force and the moment about the world's origin (T, 6) that this motion needs from outside."""
        model, data = self.body.model, self.body.model.createData()
        wrench = np.empty((len(self.time), 6))
        for sample, state in enumerate(zip(self.q, self.v, self.a, strict=True)):
            pin.rnea(model, data, *state)
            pin.forwardKinematics(model, data, state[0])
            wrench[sample] = data.oMi[1].act(data.f[1]).vector
        return wrench

    def unexplained(self) -> tuple[Floats, Floats]:
        """The force, and the moment about the pelvis, that the motion needs and the contacts do not give."""
        force = self.needed_wrench[:, :3] - self.contact_forces.sum(axis=1)
        moment = self.needed_wrench[:, 3:] - np.cross(self.contact_positions, self.contact_forces).sum(axis=1)
        return force, moment - np.cross(self.q[:, :3], force)

    @cached_property
    def zmp(self) -> Floats:
        """The zero-moment point (T, 2) of what the feet must supply; NaN while they carry next to nothing.

        It comes from the motion, not from the feet's forces. What a seat carries is taken off first.
        On a slope these are the x and y of a point of the ramp.
        """
        others = slice(len(FOOT_POINTS), None)
        forces, points = self.contact_forces[:, others], self.contact_positions[:, others]
        axes = floor_axes(self.slope)
        load = (self.needed_wrench[:, :3] - forces.sum(axis=1)) @ axes[:, 2]
        moment = (self.needed_wrench[:, 3:] - np.cross(points, forces).sum(axis=1)) @ axes
        load = np.where(load > ZMP_MINIMUM_LOAD * self.body.weight, load, np.nan)
        return np.column_stack([-moment[:, 1], moment[:, 0]]) @ axes[:2, :2].T / load[:, None]


def foot_columns(trajectory: Trajectory, side: str, parts: tuple[str, ...] = FOOT_PARTS) -> list[int]:
    """Where one foot's points are among the contacts."""
    points = foot_points(check_name("side", side, SIDES), parts)
    return [trajectory.contact_names.index(point) for point in points]


def has_contact_forces(trajectory: Trajectory) -> bool:
    """False for the paper's formulation, in which an actuated base carries the body."""
    return bool(trajectory.contact_forces.any())
