"""The squat as plain data for Moco: a chain of pin joints that stands on the floor, with the legs as one."""

from typing import Any

import numpy as np
import pinocchio as pin
from moco_squat import DURATION, LEGS, SMOOTHNESS, Squat, strength

from ocp.arrays import Floats
from ocp.body import GRAVITY


def problem(squat: Squat) -> dict[str, Any]:
    """The model, the ends, and a guess that already obeys the dynamics."""
    share = np.linspace(0, 1, 51)[:, None]
    change = squat.last - squat.first
    q = squat.first + change * (3 * share**2 - 2 * share**3)
    v, a = change * 6 * (share - share**2) / DURATION, change * (6 - 12 * share) / DURATION**2
    tau = np.array([torques(squat, *state) for state in zip(q, v, a, strict=True)])
    return {
        "gravity": GRAVITY,
        "duration": DURATION,
        "smoothness": SMOOTHNESS,
        "joints": _joints(squat),
        "guess": {"q": q.tolist(), "v": v.tolist(), "a": a.tolist(), "tau": tau.tolist()},
    }


def torques(squat: Squat, q: Floats, v: Floats, a: Floats) -> Floats:
    """The chain's inverse dynamics, from Pinocchio's on the whole body by virtual work."""
    step = 1e-4
    before, now, after = (squat.pose(q + v * time + a * time**2 / 2) for time in (-step, 0, step))
    tau = squat.body.inverse_dynamics(
        now, (after - before) / (2 * step), (after - 2 * now + before) / step**2
    )
    moves = [(squat.pose(q + nudge) - squat.pose(q - nudge)) / (2 * step) for nudge in step * np.eye(len(q))]
    return np.array(moves) @ tau


def _joints(squat: Squat) -> list[dict[str, Any]]:
    """Each joint with the body that it carries. With all angles zero, all frames are parallel."""
    body, links, size = squat.body, squat.body.links, squat.body.dimensions
    locked = [body.model.getJointId(name) for name in squat.locked]
    model = pin.buildReducedModel(body.model, locked, np.zeros(body.model.nq))

    def both(link: str) -> pin.Inertia:
        """A pair of leg links, about the point between their lower joints."""
        right, left = (
            pin.SE3(np.eye(3), np.array([0, side * size["hip_width"] / 2, size[link]])) for side in (-1, 1)
        )
        return right.act(links[f"{link}_r"].inertia) + left.act(links[f"{link}_l"].inertia)

    ankle, knee, hip = squat.chain[: len(LEGS)]
    tree = [
        (None, [0, 0, size["ankle_height"]], both("shank")),
        (ankle, [0, 0, size["shank"]], both("thigh")),
        (knee, [0, 0, size["thigh"]], links["pelvis"].inertia),
    ]
    for joint in map(model.getJointId, squat.chain[len(LEGS) :]):
        parent = model.names[model.parents[joint]]
        origin = model.jointPlacements[joint].translation.tolist()
        tree.append((parent if parent in squat.chain else hip, origin, model.inertias[joint]))

    joints = []
    for number, (name, (parent, origin, inertia)) in enumerate(zip(squat.chain, tree, strict=True)):
        coordinate, is_leg = body.coordinates[body.index(name)], number < len(LEGS)
        count = 2 if is_leg else 1
        joints.append(
            {
                "name": name,
                "parent": parent,
                "origin": origin,
                # A leg is climbed from the foot, against the direction of our tree.
                "axis": (-coordinate.axis if is_leg else coordinate.axis).tolist(),
                "mass": max(inertia.mass, 1e-9),  # OpenSim refuses two massless bodies in a row
                "centre": inertia.lever.tolist(),
                "inertia": inertia.inertia[[0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]].tolist(),
                "range": coordinate.range,
                "speed": coordinate.speed,
                "torque": [count * limit for limit in coordinate.torque],
                "strength": count * strength(body, name),
                "weight": count,
                "first": squat.first[number],
                "last": squat.last[number],
            }
        )
    return joints
