"""What the muscles do through a motion, worked out with NumPy alone."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.body.body import BASE, Body
from ocp.body.muscles.energy import joint_rate
from ocp.body.muscles.groups import GROUPS, muscles_named
from ocp.body.passive import PassiveTorques

OTHER_JOINTS = "other_joints"


@dataclass(frozen=True, eq=False)
class MuscleWork:
    """`activations`, `forces` (N) and metabolic `powers` (W) are (T, muscles).

    `other_power` (T,) is that of the joints without muscles. `reserves` (T, 43) are the torques at the legs
    that muscles and ligaments leave to be explained.
    """

    activations: Floats
    forces: Floats
    powers: Floats
    other_power: Floats
    reserves: Floats

    def by_group(self, body: Body) -> dict[str, Floats]:
        """The metabolic power (T,) of each group, on both sides together."""
        groups = {name: np.isin(body.muscle_names, muscles_named(name)) for name in GROUPS}
        return {name: self.powers @ members for name, members in groups.items()} | {
            OTHER_JOINTS: self.other_power
        }


def muscle_work(
    body: Body, q: Floats, v: Floats, own_tau: Floats, legs: Sequence[Sequence[Floats]]
) -> MuscleWork:
    """For each leg: its activations, and its elastic tendons' tensions and the rates of those."""
    reserves, pulls = np.zeros(q.shape), []
    needed = own_tau - PassiveTorques(body, ligaments_only=True)(q, v)
    for leg, (activations, *tendons) in zip(body.muscles, legs, strict=True):
        lengths, arms = leg.geometry(q)
        tensions = np.zeros((2, *lengths.shape))
        tensions[..., leg.elastic] = tendons
        speeds = -np.einsum("tmc,tc->tm", arms, v[:, leg.columns])
        pulls.append(leg.pull(lengths, speeds, activations, *tensions))
        reserves[:, leg.columns] = needed[:, leg.columns] - np.einsum("tmc,tm->tc", arms, pulls[-1].forces)
        needed[:, leg.columns] = 0
    return MuscleWork(
        np.hstack([leg[0] for leg in legs]),
        np.hstack([pull.forces for pull in pulls]),
        np.hstack([pull.power for pull in pulls]),
        joint_rate(needed, v, body.mass)[:, BASE:].sum(axis=1),
        reserves,
    )
