"""Made-up motions: they look enough like the real ones to be drawn, and need no solver."""

from dataclasses import replace

import numpy as np
import pytest

from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.report.bands import measured_walk
from ocp.synthesis.trajectory import Trajectory

STRIDE_SECONDS, SPEED, FPS = 1.0, 1.25, 200


def standing(seconds):
    body, samples = Body(), round(seconds * FPS) + 1
    q = np.tile(body.standing_pose(), (samples, 1))
    forces = np.tile([0, 0, body.weight / 12], (samples, 12, 1))
    v, a, tau = np.zeros((3, *q.shape))
    contact = np.ones((samples, 12), dtype=bool)
    return Trajectory(body, np.arange(samples) / FPS, q, v, a, tau, FOOT_POINTS, forces, contact)


def walking(strides):
    """From a right heel strike, with the measured mean angles and moments in both legs."""
    walk, bands = standing(strides * STRIDE_SECONDS), measured_walk()
    body = walk.body
    walk.q[:, 0] = SPEED * walk.time
    for suffix, lag, columns in (("_r", 0, slice(0, 6)), ("_l", 50, slice(6, 12))):
        percent = (100 * walk.time / STRIDE_SECONDS + lag).round(6) % 100
        for joint in bands["angle"]:
            angle, moment = (
                np.interp(percent, bands["percent"], bands[quantity][joint]["mean"])
                for quantity in ("angle", "moment")
            )
            walk.q[:, body.index(joint + suffix)] = np.radians(angle - 10 * (joint == "hip_flexion"))
            walk.tau[:, body.index(joint + suffix)] = moment * body.mass
        walk.q[:, body.index("arm_flex" + suffix)] = -0.35 * np.cos(2 * np.pi * percent / 100)
        forefoot = (percent > 10) & (percent < 60)
        walk.in_contact[:, columns] = np.column_stack([percent < 35] * 2 + [forefoot] * 4)
    walk.contact_forces[..., 2] = body.weight * walk.in_contact / walk.in_contact.sum(axis=1, keepdims=True)
    return walk


@pytest.fixture(scope="session")
def make_walk():
    return walking


@pytest.fixture(scope="session")
def stride():
    return walking(1)


@pytest.fixture(scope="session")
def unsupported_stride(stride):
    """As the paper's formulation gives it: no contact forces."""
    return replace(stride, contact_forces=np.zeros_like(stride.contact_forces))


@pytest.fixture(scope="session")
def side_step():
    step = standing(1.0)
    step.q[:, 1] = 0.4 * step.time
    return step


@pytest.fixture(scope="session")
def rise():
    """From a seat, which carries 60 % of the weight for the first 0.3 s."""
    rise = standing(1.0)
    body, seated = rise.body, rise.time < 0.3
    bend = np.interp(rise.time, [0.3, 1.0], [np.pi / 2, 0])
    for joint in ("hip_flexion_r", "hip_flexion_l", "knee_angle_r", "knee_angle_l"):
        rise.q[:, body.index(joint)] += bend
    ankle = body.positions(rise.q, ["right_ankle"])[:, 0]
    rise.q[:, :3] -= ankle - ankle[-1]
    rise.contact_forces[seated] *= 0.4
    seat = np.column_stack([seated, seated])
    return replace(
        rise,
        contact_names=(*FOOT_POINTS, "seat_r", "seat_l"),
        contact_forces=np.hstack([rise.contact_forces, seat[..., None] * [0, 0, 0.3 * body.weight]]),
        in_contact=np.hstack([rise.in_contact, seat]),
    )
