"""Where a trajectory touches the world: footprints, seats and the forces on them."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.body.body import FOOT_POINTS, foot_points
from ocp.body.links import SIDES
from ocp.motion.spells import spells
from ocp.trajectory.trajectory import Trajectory, foot_columns, has_contact_forces
from ocp.world.contacts import SEAT_POINTS

# Indices into `foot_points`, in order round the sole.
_AROUND_SOLE = [0, 2, 4, 5, 3, 1]


@dataclass(frozen=True, eq=False)
class AppliedForce:
    """A `force` (T, 3) on the body and the `point` (T, 3) at which it acts."""

    name: str
    point: Floats
    force: Floats
    is_outside: bool = False


def loads(trajectory: Trajectory) -> list[AppliedForce]:
    """Each support's force at its centre of pressure, and outside ones; without any, the needed force."""
    if not has_contact_forces(trajectory):
        # The ZMP is undefined only where next to no force is needed, so any point will do there.
        zmp = np.where(np.isnan(trajectory.zmp), trajectory.q[:, :2], trajectory.zmp)
        return [AppliedForce("needed", trajectory.terrain.below(zmp), trajectory.needed_wrench[:, :3])]
    groups = {side: foot_columns(trajectory, side) for side in SIDES} | _other_contacts(trajectory)
    result = []
    for name, columns in groups.items():
        forces, points = trajectory.contact_forces[:, columns], trajectory.contact_positions[:, columns]
        pressure = np.maximum(forces[..., 2:], 1e-9)
        result.append(
            AppliedForce(name, (pressure * points).sum(axis=1) / pressure.sum(axis=1), forces.sum(axis=1))
        )
    places = trajectory.body.positions(trajectory.q, list(trajectory.external)).swapaxes(0, 1)
    pushes = zip(trajectory.external.items(), places, strict=True)
    return result + [
        AppliedForce(f"on {name}", place, force, is_outside=True) for (name, force), place in pushes
    ]


def footprints(trajectory: Trajectory, side: str) -> list[Floats]:
    """The outline (6, 2) of the sole laid flat, for each stance of one foot."""
    body, columns = trajectory.body, foot_columns(trajectory, side)
    touching = trajectory.in_contact[:, columns]
    # As complex numbers, a turn about the vertical is one product.
    sole = body.positions(body.standing_pose(), foot_points(side)) @ [1, 1j, 0]
    outlines = []
    for stance in spells(touching.any(axis=1)):
        # A stride's first and last stances are cut short, and may never show more than a heel or toes.
        sample = stance.start + int(touching[stance].sum(axis=1).argmax())
        points, down = trajectory.contact_positions[sample, columns] @ [1, 1j, 0], touching[sample]
        turn = np.exp(1j * np.angle((points[2] - points[3]) / (sole[2] - sole[3])))
        outline = points[down].mean() + turn * (sole[_AROUND_SOLE] - sole[down].mean())
        outlines.append(np.column_stack([outline.real, outline.imag]))
    return outlines


def rests(trajectory: Trajectory) -> list[tuple[str, Floats, float]]:
    """For each place where something other than a foot rests: its name, its centre and the heading."""
    found: list[tuple[str, Floats, float]] = []
    for name, columns in _other_contacts(trajectory).items():
        for spell in spells(trajectory.in_contact[:, columns].any(axis=1)):
            down = np.compress(trajectory.in_contact[spell.start, columns], columns)
            centre = trajectory.contact_positions[spell.start, down].mean(axis=0)
            is_on_floor = trajectory.terrain.distance(centre) < 0.08
            if not is_on_floor and all(np.linalg.norm(centre - other) > 0.15 for _, other, _ in found):
                found.append((name, centre, float(trajectory.angle("pelvis_rotation")[spell.start])))
    return found


def _other_contacts(trajectory: Trajectory) -> dict[str, list[int]]:
    """Columns by name; seat_r and seat_l share one."""
    groups: dict[str, list[int]] = {}
    for column, name in enumerate(trajectory.contact_names):
        if name not in FOOT_POINTS:
            groups.setdefault("seat" if name in SEAT_POINTS else name, []).append(column)
    return groups
