"""From the networks' poses to motions on each person's own skeleton."""

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d

from ocp.arrays import Floats, smoothstep
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS, PARENTS
from ocp.motion.rotations import dot, from_vectors, length, rotate, to_local
from ocp.push.physics.stance import RATE
from ocp.push.restoration.figures import (
    ANKLES,
    ELBOWS,
    HIPS,
    KNEES,
    LIFT,
    RISE,
    TOES,
    TURNED,
    WRISTS,
    Figures,
)
from ocp.push.restoration.leg_ik import Legs

_CLEARANCE, _SWINGING = 0.03, 0.5  # m that a foot lifts at least, once it moves at about these m/s
_CROUCH = 0.12  # the share of a leg's length that the pelvis sinks at most, to keep a foot within reach
_SLACK, _STRIDING = 0.01, 0.3  # the share kept in reserve at so many metres out, or the knee would snap


def posed(figures: Figures, path: Floats, toes: Floats, postures: Floats, activity: Floats) -> list[Motion]:
    """`path` (T, N, 2) and `toes` (T, N, 2, 2) are horizontal travel in the figures' axes.

    `activity` (T, N) scales the postures, so that at zero a person stands as they began.
    """
    joints, postures = figures.joints, postures * activity[..., None]
    speed = length(np.diff(toes, axis=0, prepend=toes[:1])) * RATE
    lift = np.maximum(postures[..., LIFT], _CLEARANCE * np.tanh(speed / _SWINGING))
    feet = joints[:, TOES] + figures.swapped(figures.to_world(np.concatenate([toes, lift[..., None]], -1)))
    travel = np.concatenate([path, postures[..., RISE, None]], axis=-1)
    pelvis = joints[:, 0] + figures.to_world(travel[:, :, None])[:, :, 0]

    vectors = figures.world_turns(postures)
    turns = np.empty((*path.shape[:2], len(JOINTS), 3, 3))
    turns[:, :, TURNED] = from_vectors(vectors)
    turns[:, :, WRISTS] = turns[:, :, ELBOWS]
    turns[:, :, TOES] = from_vectors(vectors[:, :, 1:3] * (0, 0, 1))  # level, so that no tip digs in

    ankles = feet + rotate(turns[:, :, ANKLES], joints[:, ANKLES] - joints[:, TOES])
    ankles[..., 2] = np.maximum(ankles[..., 2], joints[:, ANKLES, 2])
    spans = ankles - pelvis[:, :, None] - rotate(turns[:, :, :1], joints[:, HIPS] - joints[:, :1])
    left = figures.axes[:, None, :, 1]
    legs = Legs(joints[:, KNEES] - joints[:, HIPS], joints[:, ANKLES] - joints[:, KNEES], left)
    apart = length(figures.swapped(toes - path[:, :, None])) * activity[..., None]
    sink, spans = _within_reach(spans, legs.reach * (1 - _SLACK * smoothstep(apart / _STRIDING)), activity)
    pelvis[..., 2] -= sink
    hinges = rotate(turns[:, :, :1] + turns[:, :, TOES], legs.hinges)
    turns[:, :, HIPS], turns[:, :, KNEES] = legs.solve(spans, hinges, activity[..., None])

    motions = []
    for person, stance in enumerate(figures.stances):
        world = turns[:, person] @ stance.pose.world_rotations[0]
        local = to_local(world, PARENTS)
        root = pelvis[:, person].copy()
        # Until something happens, the stance itself and not a copy with rounding errors.
        waiting = ~np.logical_or.accumulate(path[:, person].any(axis=-1) | (activity[:, person] > 0))
        root[waiting], local[waiting] = stance.pose.root_positions[0], stance.pose.rotations[0]
        slid = stance.pose.translations
        slid = None if slid is None else slid.repeat(len(root), axis=0)
        motions.append(Motion(stance.pose.skeleton, RATE, root, local, translations=slid))
    return motions


def _within_reach(spans: Floats, reach: Floats, activity: Floats) -> tuple[Floats, Floats]:
    """How far the pelvis sinks (T, N), and the spans from hips to ankles after that."""
    highest = np.sqrt(np.maximum(reach**2 - dot(spans[..., :2], spans[..., :2]), 0))
    needed = np.clip(-spans[..., 2] - highest, 0, _CROUCH * reach).max(axis=-1)
    eased = gaussian_filter1d(maximum_filter1d(needed, 5, axis=0), 3, axis=0, mode="nearest")
    sink = needed + activity * (eased - needed)
    # A foot that is still out of reach leaves the floor rather than slide along it.
    depth = np.minimum(-spans[..., 2] - sink[..., None], np.maximum(highest, 0.6 * reach))
    return sink, np.concatenate([spans[..., :2], -depth[..., None]], axis=-1)
