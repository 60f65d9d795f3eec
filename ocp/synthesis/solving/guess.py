"""A first guess with the feet already on their footprints, from the contact schedule alone."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import gaussian_filter1d, minimum_filter1d
from scipy.spatial.transform import Rotation

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.motion.rotations import about_z, rotate, unrotate
from ocp.synthesis.problem.task import Task
from ocp.world.contacts import ContactState, Footstep, loaded_points, within
from ocp.world.ground import floor_axes, on_floor

_STEP = 0.005  # s between samples
_STRIKE_PITCH, _LIFT_PITCH = 0.25, -0.8  # rad, toes up
_SWING_LIFT = 0.04  # m


def sketched_poses(task: Task) -> tuple[Floats, Floats]:
    """Times and poses (T, 43): the task's sketch, a pelvis above the feet, and legs that reach them."""
    body, schedule = task.body, task.contacts
    count = round(schedule.duration / _STEP)
    # A periodic motion is drawn a stride further each way, so that smoothing sees no ends.
    extra = count if schedule.periodic else 0
    times = np.arange(-extra, count + extra + 1) * (schedule.duration / count)
    feet = {side: _foot_path(body, schedule.steps_of(side), times, side, schedule.slope) for side in SIDES}
    standing = body.standing_pose()
    q = np.tile(standing, (len(times), 1))

    middle = gaussian_filter1d(sum(feet.values()) / 2, 0.15 / _STEP, axis=0, mode="nearest")
    q[:, :2] += middle[:, :2]
    q[:, body.index("pelvis_rotation")] = middle[:, 3]
    for coordinate, keys in task.sketch.items():
        key_times, values = np.array(keys, dtype=float).T
        inside = np.clip(times, key_times[0], key_times[-1])
        q[:, body.index(coordinate)] = (
            PchipInterpolator(key_times, values)(inside) if len(keys) > 1 else values[0]
        )
    if "pelvis_tz" not in task.sketch:
        reach = standing[2] - body.dimensions["ankle_height"]
        floor = on_floor(schedule.slope, q[:, :2])[:, 2]
        for side, foot in feet.items():
            apart = np.linalg.norm(_hip(body, q, side)[:, :2] - foot[:, :2], axis=1)
            rise = np.sqrt(np.maximum(reach**2 - apart**2, reach**2 / 4))
            q[:, 2] = np.minimum(q[:, 2], foot[:, 2] - floor + rise)
        q[:, 2] = gaussian_filter1d(minimum_filter1d(q[:, 2], round(0.15 / _STEP)), 0.07 / _STEP) - 0.005
        q[:, 2] += floor

    for side, foot in feet.items():
        _reach(body, q, side, foot)
    kept = slice(extra, extra + count + 1)
    return times[kept], q[kept]


def shared_weight(task: Task, contacts: ContactState) -> Floats:
    """Forces (nodes, C, 3) that spread the body's weight evenly over the points that can carry it."""
    loaded = loaded_points(contacts, task.contacts)
    share = loaded / np.maximum(loaded.sum(axis=1, keepdims=True), 1)
    return share[..., None] * np.array([0, 0, task.body.weight])


def _foot_path(body: Body, steps: list[Footstep], times: Floats, side: str, slope: float) -> Floats:
    """Rows of ankle x, y, z, heading, foot pitch and toe angle."""
    if not steps:
        raise InputError(f"The contact schedule has no footstep for the {side} foot.")
    key_times, keys = [], []
    for step, following in zip(steps, [*steps[1:], None], strict=True):
        start, end = step.during
        stance = np.unique([start, *times[within(times, (start + _STEP / 2, end - _STEP / 2))], end])
        key_times += list(stance)
        keys += list(_stance(body, step, stance, slope))
        if following is not None:
            landing = _stance(body, following, np.array(following.during[:1]), slope)[0]
            key_times.append((end + following.during[0]) / 2)
            keys.append((keys[-1] + landing) / 2 * (1, 1, 1, 1, 1, 0) + (0, 0, _SWING_LIFT / 2, 0, 0, 0))
    if len(keys) == 1:
        return np.tile(keys[0], (len(times), 1))
    return np.asarray(PchipInterpolator(key_times, keys)(np.clip(times, key_times[0], key_times[-1])))


def _stance(body: Body, step: Footstep, times: Floats, slope: float) -> Floats:
    """The foot rocks down about the heel, lies flat, and rises about the ball."""
    (start, end), (heel_on, heel_off), ball_on = step.during, step.interval("heel"), step.interval("ball")[0]

    def ramp(flat: float, tilted: float) -> Floats:
        return (
            np.clip((times - flat) / (tilted - flat), 0, 1) ** 2 if tilted != flat else np.zeros(len(times))
        )

    pitch = _STRIKE_PITCH * ramp(ball_on, start) + _LIFT_PITCH * (
        ramp(heel_off, end) + ramp(heel_on, start) / 2
    )
    points = body.links["foot_r"].points
    pivot = np.where(pitch[:, None] > 0, points["heel_inner_r"], points["ball_inner_r"]) * (1, 0, 1)
    ankle = pivot * (1, 0, 0) - Rotation.from_euler("y", -pitch[:, None]).apply(pivot)
    ankle = rotate(about_z(step.heading), ankle) @ floor_axes(slope).T
    ankle += on_floor(slope, step.position)
    tilted = pitch + slope * np.cos(step.heading)
    return np.column_stack([ankle, np.full(len(times), step.heading), tilted, np.maximum(-pitch, 0)])


def _hip(body: Body, q: Floats, side: str) -> Floats:
    return q[:, :3] + rotate(about_z(q[:, 3]), body.links["thigh" + SIDES[side]].origin)


def _reach(body: Body, q: Floats, side: str, foot: Floats) -> None:
    """Bends one leg of `q` so that its foot follows `foot`, by the law of cosines."""
    thigh, shank = body.dimensions["thigh"], body.dimensions["shank"]
    x, y, z = unrotate(about_z(q[:, 3]), foot[:, :3] - _hip(body, q, side)).T
    distance = np.clip(np.sqrt(x**2 + y**2 + z**2), 0.4 * (thigh + shank), 0.999 * (thigh + shank))
    knee = np.arccos((distance**2 - thigh**2 - shank**2) / (2 * thigh * shank))
    thigh_pitch = np.arctan2(x, np.hypot(y, z)) + np.arcsin(shank * np.sin(knee) / distance)
    inwards = 1 if side == "right" else -1
    angles = {
        "hip_flexion": thigh_pitch - q[:, body.index("pelvis_tilt")],
        "hip_adduction": inwards * np.arctan2(y, -z),
        "hip_rotation": inwards * (foot[:, 3] - q[:, 3]),
        "knee_angle": knee,
        "ankle_angle": foot[:, 4] - thigh_pitch + knee,
        "subtalar_angle": -inwards * np.arctan2(y, -z),
        "mtp_angle": foot[:, 5],
    }
    for name, values in angles.items():
        index = body.index(name + SIDES[side])
        q[:, index] = np.clip(values, *body.coordinates[index].range)
