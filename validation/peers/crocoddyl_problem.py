"""A walking task as plain data for Crocoddyl: nodes with their contacts and swing targets, and a guess."""

import math
from itertools import pairwise
from typing import Any

import numpy as np
import pinocchio as pin
from scipy.interpolate import make_interp_spline
from scipy.spatial.transform import Rotation

import ocp
from ocp.arrays import Floats
from ocp.body.body import BASE
from ocp.body.links import SIDES
from ocp.synthesis.solving.guess import sketched_poses
from ocp.world.contacts import Footstep

STEP = 0.03  # s between nodes, at most
WEIGHTS = {
    "effort": 1.0,
    "posture": 1.0,
    "limits": 1e3,
    "cone": 1e-3,
    "goal": 10.0,
    "swing": [30, 300, 3e3, 10, 10, 10],  # position, then rotation
    "landing": [1e5, 1e5, 1e5, 1e3, 1e3, 1e3],
}
_SPEED_WEIGHT = 0.01
_POSTURE = {"pelvis_t": 0.0, "pelvis_": 5.0, "hip_flexion": 0.1, "knee": 0.3, "arm_flex": 0.1, "": 3.0}


def problem(task: ocp.Task) -> dict[str, Any]:
    """The guess is the one that our solver starts from, which comes from the footsteps alone."""
    body, times = task.body, node_times(task)
    poses = make_interp_spline(*sketched_poses(task), k=1)(times)
    poses[0], poses[-1, 2:] = body.standing_pose(), body.standing_pose()[2:]
    soles = _soles(body)
    nodes = [_node(task, soles, *span, pose) for span, pose in zip(pairwise(times), poses[:-1], strict=True)]
    names = [*body.coordinate_names[:3], "pelvis_", "pelvis_", "pelvis_", *body.coordinate_names[BASE:]]
    posture = [next(w for start, w in _POSTURE.items() if name.startswith(start)) for name in names]
    joints = body.coordinates[BASE:]
    return {
        "base": body.coordinate_names[:BASE],
        "joints": body.coordinate_names[BASE:],
        "torque": [joint.torque for joint in joints],
        "strength": [np.ptp(joint.torque) / 2 for joint in joints],
        "posture": posture + [_SPEED_WEIGHT] * len(names),
        "weights": WEIGHTS,
        "tolerance": 1e-4,
        "iterations": 200,
        "friction": 0.8,
        "gains": [200.0, 25.0],  # Baumgarte's, which pull a contact to its footprint
        "soles": soles,
        "nodes": nodes,
        "guess": _states(poses, times).tolist(),
    }


def node_times(task: ocp.Task) -> Floats:
    """A node wherever a foot changes its contact."""
    steps = task.contacts.footsteps
    events = [
        time for step in steps for time in (*step.during, step.interval("ball")[0], step.interval("heel")[1])
    ]
    spans = pairwise(np.unique(np.round(events, 9)))
    pieces = [
        np.linspace(start, end, math.ceil((end - start) / STEP), endpoint=False) for start, end in spans
    ]
    return np.concatenate([*pieces, [task.contacts.duration]])


def our_poses(states: Floats) -> Floats:
    """Our 43 coordinates from Crocoddyl's states, which have a quaternion for the pelvis."""
    angles = Rotation.from_quat(states[:, 3:7]).as_euler("ZXY") * (1, 1, -1)
    return np.hstack([states[:, :3], angles, states[:, 7 : (states.shape[1] + 1) // 2]])


def _states(poses: Floats, times: Floats) -> Floats:
    turn, steps = Rotation.from_euler("ZXY", poses[:, 3:BASE] * (1, 1, -1)), np.diff(times)[:, None]
    # Crocoddyl's Euler step moves by the speed at its end, and the pelvis's speed is in its own axes.
    speeds = np.diff(poses, axis=0) / steps
    speeds[:, :3] = turn[:-1].inv().apply(speeds[:, :3])
    speeds[:, 3:BASE] = (turn[:-1].inv() * turn[1:]).as_rotvec() / steps
    speeds = np.pad(speeds[:-1], ((1, 1), (0, 0)))
    return np.hstack([poses[:, :3], turn.as_quat(), poses[:, BASE:], speeds])


def _soles(body: ocp.Body) -> dict[str, dict[str, Any]]:
    """What a foot stands on in turn: the middle of its heel, heel to ball, and ball to toe tips."""
    soles = {}
    for suffix in SIDES.values():
        foot, toes = "foot" + suffix, "toes" + suffix
        heel, ball = (body.links[foot].points[f"{part}_inner{suffix}"] for part in ("heel", "ball"))
        tip, midline = body.links[toes].points["toe_inner" + suffix], np.array([1, 0, 1])
        for name, link, centre, box in (
            ("heel", foot, heel, None),
            ("sole", foot, (heel + ball) / 2, [ball[0] - heel[0], abs(heel[1] + ball[1])]),
            ("forefoot", toes, tip / 2, [tip[0], abs(ball[1] + tip[1])]),
        ):
            soles[name + suffix] = {"link": link, "centre": (centre * midline).tolist(), "box": box}
    return soles


def _node(task: ocp.Task, soles: dict[str, Any], start: float, end: float, pose: Floats) -> dict[str, Any]:
    body, contacts, targets = task.body, {}, {}
    for side, suffix in SIDES.items():
        now, before = (_contact(task, side, time) for time in (start + 1e-6, max(start - 1e-6, 1e-6)))
        if now is not None:
            part, step = now
            contacts[part + suffix] = _footprint(body, step, soles[part + suffix]).tolist()
        if now is None or before is None or (before[0], now[0]) == ("heel", "sole"):
            # The target of a swinging foot is the guess; as it lands and comes flat, it counts for more.
            place = body.placements(pose, ["foot" + suffix])[0]
            place[:3, 3] += place[:3, :3] @ soles["sole" + suffix]["centre"]
            targets["sole" + suffix] = (place.tolist(), "swing" if now is None else "landing")
    return {"step": end - start, "contacts": contacts, "targets": targets}


def _contact(task: ocp.Task, side: str, time: float) -> tuple[str, Footstep] | None:
    for step in task.contacts.steps_of(side):
        if step.during[0] <= time <= step.during[1]:
            if time < step.interval("ball")[0]:
                return "heel", step
            return "sole" if time < step.interval("heel")[1] else "forefoot", step
    return None


def _footprint(body: ocp.Body, step: Footstep, sole: dict[str, Any]) -> Floats:
    """The world transform of a part of the sole, with the foot flat on its footstep."""
    ankle, link = body.positions(np.zeros(body.model.nq), [f"{step.side}_ankle", sole["link"]])
    turn = Rotation.from_euler("z", step.heading)
    centre = turn.apply(link + sole["centre"] - ankle) + np.array(
        [*step.position, body.dimensions["ankle_height"]]
    )
    return pin.SE3(turn.as_matrix(), centre).homogeneous
