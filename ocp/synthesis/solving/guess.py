"""A first guess with the feet already on their footprints, from the contact schedule alone."""

from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.motion.rotations import about_z, rotate, unrotate
from ocp.series import blurred, gentle, gentle_rates, hermite, least_nearby
from ocp.synthesis.problem.task import Task
from ocp.synthesis.solving.foot_paths import FootPath, foot_path
from ocp.world.obstacles import Obstacle
from ocp.world.schedule import ContactState, loaded_points

_STEP = 0.005  # s between samples


def sketched_poses(task: Task, obstacles: Sequence[Obstacle] = ()) -> tuple[Floats, Floats]:
    """Times and poses (T, 43): the task's sketch, a pelvis above the feet, and legs that reach them."""
    body, schedule = task.body, task.contacts
    count = round(schedule.duration / _STEP)
    # A periodic motion is drawn a stride further each way, so that smoothing sees no ends.
    extra = count if schedule.periodic else 0
    times = np.arange(-extra, count + extra + 1) * (schedule.duration / count)
    if is_complete(task):
        keyed = (np.array(task.sketch[name], dtype=float).T for name in body.coordinate_names)
        times = times[extra : extra + count + 1]
        return times, np.column_stack([_through(keys[0], keys[1], times) for keys in keyed])
    feet = {
        side: foot_path(body, schedule, obstacles, side, times) for side in SIDES if schedule.steps_of(side)
    }
    if not feet and "pelvis_tz" not in task.sketch:
        raise InputError("The contact schedule has no footstep, so the task's sketch must give pelvis_tz.")
    q = np.tile(body.standing_pose(), (len(times), 1))

    def smooth_mean(parts: list[Floats]) -> Floats:
        return blurred(np.mean(parts, axis=0), 0.15 / _STEP)

    if feet:
        q[:, :2] += smooth_mean([foot.ankle[:, :2] for foot in feet.values()])
        q[:, body.index("pelvis_rotation")] = smooth_mean([foot.heading for foot in feet.values()])
    for coordinate, keys in task.sketch.items():
        key_times, values = np.array(keys, dtype=float).T
        inside = np.clip(times, key_times[0], key_times[-1])
        q[:, body.index(coordinate)] = values[0]
        if len(keys) > 1:
            rates = gentle_rates(key_times, values)
            rates[[0, -1]] *= schedule.periodic  # other motions begin and end at rest
            q[:, body.index(coordinate)] = hermite(key_times, values, rates, inside)
    if "pelvis_tz" not in task.sketch:
        reach = body.standing_pose()[2] - body.dimensions["ankle_height"]
        floor = smooth_mean([foot.ground for foot in feet.values()])
        for side, foot in feet.items():
            apart = np.linalg.norm(_hip(body, q, side)[:, :2] - foot.ankle[:, :2], axis=1)
            rise = np.sqrt(np.maximum(reach**2 - apart**2, reach**2 / 4))
            q[:, 2] = np.minimum(q[:, 2], foot.ankle[:, 2] - floor + rise)
        q[:, 2] = blurred(least_nearby(q[:, 2], round(0.15 / _STEP)), 0.07 / _STEP) - 0.005
        q[:, 2] += floor

    for side, foot in feet.items():
        _reach(body, q, side, foot)
    kept = slice(extra, extra + count + 1)
    return times[kept], q[kept]


def sketch_of(body: Body, times: Floats, poses: Floats) -> dict[str, list[tuple[float, float]]]:
    columns = zip(body.coordinate_names, poses.T.tolist(), strict=True)
    return {name: list(zip(times.tolist(), column, strict=True)) for name, column in columns}


def is_complete(task: Task) -> bool:
    """Such a sketch is the whole guess, wherever the footprints are."""
    return set(task.sketch) == set(task.body.coordinate_names)


def _through(key_times: Floats, values: Floats, times: Floats) -> Floats:
    return (
        gentle(key_times, values, np.clip(times, *key_times[[0, -1]]))
        if len(values) > 1
        else values + 0 * times
    )


def shared_weight(task: Task, contacts: ContactState) -> Floats:
    """Forces (nodes, C, 3) that spread the body's weight evenly over the points that can carry it."""
    loaded = loaded_points(contacts, task.contacts) & (contacts.axes[..., 2, 2] > 0.5)
    share = loaded / np.maximum(loaded.sum(axis=1, keepdims=True), 1)
    return share[..., None] * np.array([0, 0, task.body.weight])


def _hip(body: Body, q: Floats, side: str) -> Floats:
    return q[:, :3] + rotate(about_z(q[:, 3]), body.links["thigh" + SIDES[side]].origin)


def _reach(body: Body, q: Floats, side: str, foot: FootPath) -> None:
    """Bends one leg of `q` so that its foot follows `foot`, by the law of cosines."""
    thigh, shank = body.dimensions["thigh"], body.dimensions["shank"]
    x, y, z = unrotate(about_z(q[:, 3]), foot.ankle - _hip(body, q, side)).T
    distance = np.clip(np.sqrt(x**2 + y**2 + z**2), 0.4 * (thigh + shank), 0.999 * (thigh + shank))
    knee = np.arccos((distance**2 - thigh**2 - shank**2) / (2 * thigh * shank))
    thigh_pitch = np.arctan2(x, np.hypot(y, z)) + np.arcsin(shank * np.sin(knee) / distance)
    inwards = 1 if side == "right" else -1
    angles = {
        "hip_flexion": thigh_pitch - q[:, body.index("pelvis_tilt")],
        "hip_adduction": inwards * np.arctan2(y, -z),
        "hip_rotation": inwards * (foot.heading - q[:, 3]),
        "knee_angle": knee,
        "ankle_angle": foot.pitch - thigh_pitch + knee,
        "subtalar_angle": -inwards * np.arctan2(y, -z),
        "mtp_angle": foot.toes,
    }
    for name, values in angles.items():
        index = body.index(name + SIDES[side])
        q[:, index] = np.clip(values, *body.coordinates[index].range)
