"""Angles, moments, powers and ground forces over the gait cycle, with the signs that clinics use."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ocp.analysis.gait.steps import Stride
from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.trajectory.trajectory import Trajectory, foot_columns, has_contact_forces

POINTS = 101
# Where a curve comes from. Angles are "tracked" or "synthesized"; the others go by their cycle's forces.
Source = Literal["tracked", "measured", "estimated", "synthesized"]


class Quantity(NamedTuple):
    """`positive` says what a positive value means."""

    title: str
    unit: str
    positive: str


ANGLES = {
    "pelvis_tilt": Quantity("Pelvic tilt", "degrees", "anterior"),
    "pelvis_obliquity": Quantity("Pelvic obliquity", "degrees", "this side up"),
    "pelvis_rotation": Quantity("Pelvic rotation", "degrees", "this side forward"),
    "hip_flexion": Quantity("Hip flexion", "degrees", "flexion"),
    "hip_adduction": Quantity("Hip adduction", "degrees", "adduction"),
    "hip_rotation": Quantity("Hip rotation", "degrees", "internal"),
    "knee_flexion": Quantity("Knee flexion", "degrees", "flexion"),
    "ankle_dorsiflexion": Quantity("Ankle dorsiflexion", "degrees", "dorsiflexion"),
    "ankle_inversion": Quantity("Ankle inversion", "degrees", "inversion"),
    "foot_progression": Quantity("Foot progression", "degrees", "toes out"),
}
KINETICS = {
    "hip_moment": Quantity("Hip moment", "N·m/kg", "extensor"),
    "knee_moment": Quantity("Knee moment", "N·m/kg", "extensor"),
    "ankle_moment": Quantity("Ankle moment", "N·m/kg", "plantarflexor"),
    "hip_abductor_moment": Quantity("Hip abductor moment", "N·m/kg", "abductor"),
    "hip_rotator_moment": Quantity("Hip rotator moment", "N·m/kg", "external"),
    "ankle_evertor_moment": Quantity("Ankle evertor moment", "N·m/kg", "evertor"),
    "hip_power": Quantity("Hip power", "W/kg", "generated"),
    "knee_power": Quantity("Knee power", "W/kg", "generated"),
    "ankle_power": Quantity("Ankle power", "W/kg", "generated"),
    "force_vertical": Quantity("Vertical ground force", "body weights", "up"),
    "force_forward": Quantity("Fore-aft ground force", "body weights", "forward"),
    "force_medial": Quantity("Sideways ground force", "body weights", "medial"),
}
QUANTITIES = ANGLES | KINETICS
# Each coordinate's angle, its moment, which is positive against the angle, and its power.
_JOINTS = {
    "hip_flexion": ("hip_flexion", "hip_moment", "hip_power"),
    "hip_adduction": ("hip_adduction", "hip_abductor_moment", ""),
    "hip_rotation": ("hip_rotation", "hip_rotator_moment", ""),
    "knee_angle": ("knee_flexion", "knee_moment", "knee_power"),
    "ankle_angle": ("ankle_dorsiflexion", "ankle_moment", "ankle_power"),
    "subtalar_angle": ("ankle_inversion", "ankle_evertor_moment", ""),
}


@dataclass(frozen=True, eq=False)
class MeanCurve:
    """One of `QUANTITIES` over the `cycles` of one leg that share a source. One cycle has no `sd`."""

    name: str
    side: str
    source: Source
    cycles: int
    mean: Floats
    sd: Floats | None


def mean_curves(
    trajectory: Trajectory, strides: Sequence[Stride], source_of: Callable[[Stride], Source]
) -> list[MeanCurve]:
    """Cycles whose forces have different sources are never averaged together."""
    # With an actuated base the legs bear no weight, so their moments would mislead.
    wanted = QUANTITIES if has_contact_forces(trajectory) else ANGLES
    groups: dict[tuple[str, str, Source], list[Floats]] = defaultdict(list)
    for side in SIDES:
        signals = _signals(trajectory, side)
        table = np.column_stack(list(signals.values()))
        for stride in (stride for stride in strides if stride.side == side):
            curves = dict(zip(signals, stride.normalise(table, POINTS).T, strict=True))
            curves |= _along_the_path(curves, stride)
            source = source_of(stride)
            for name in wanted:
                is_tracked = name in ANGLES and source != "synthesized"
                groups[name, side, "tracked" if is_tracked else source].append(curves[name])
    return [
        MeanCurve(*key, len(x), np.mean(x, axis=0), np.std(x, axis=0, ddof=1) if len(x) > 1 else None)
        for key, x in groups.items()
    ]


def _signals(trajectory: Trajectory, side: str) -> dict[str, Floats]:
    body, mirror = trajectory.body, _mirror(side)
    signals = {
        "pelvis_tilt": -np.degrees(trajectory.angle("pelvis_tilt")),
        "pelvis_obliquity": -mirror * np.degrees(trajectory.angle("pelvis_list")),
        "heading": trajectory.angle("pelvis_rotation"),
    }
    for joint, (angle, moment, power) in _JOINTS.items():
        coordinate = joint + SIDES[side]
        signals[angle] = np.degrees(trajectory.angle(coordinate))
        signals[moment] = -trajectory.torque(coordinate) / body.mass
        if power:
            signals[power] = trajectory.power(coordinate) / body.mass
    heel, ball = (
        trajectory.contact_positions[:, foot_columns(trajectory, side, (part,))].mean(axis=1)
        for part in ("heel", "ball")
    )
    foot = (ball - heel) / np.linalg.norm(ball - heel, axis=1, keepdims=True)
    force = trajectory.ground_force(side) / body.weight
    vectors = {"foot_x": foot[:, 0], "foot_y": foot[:, 1], "force_x": force[:, 0], "force_y": force[:, 1]}
    return signals | vectors | {"force_vertical": force[:, 2]}


def _along_the_path(curves: dict[str, Floats], stride: Stride) -> dict[str, Floats]:
    """The curves that depend on which way the stride goes. As complex numbers, x is ahead and y left."""
    ahead, mirror = complex(*stride.ahead[:2]), _mirror(stride.side)
    foot, force = ((curves[f"{name}_x"] + 1j * curves[f"{name}_y"]) / ahead for name in ("foot", "force"))
    return {
        "pelvis_rotation": mirror * np.angle(np.exp(1j * curves["heading"]) / ahead, deg=True),
        # Out of the plane of travel, since in running the foot's shadow on the floor turns right round.
        "foot_progression": -mirror * np.degrees(np.arcsin(foot.imag)),
        "force_forward": force.real,
        "force_medial": mirror * force.imag,
    }


def _mirror(side: str) -> int:
    return 1 if side == "right" else -1
