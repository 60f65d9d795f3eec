"""How hard a torque is to give, at a joint's angle and speed, from models/strength.toml."""

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.body.body import BASE, Body
from ocp.resources import data_table

_TORQUE_BLEND = 0.015  # of a joint's strength, over which one direction takes over from the other
_SPEED_BLEND = 0.5  # rad/s


def activations(body: Body, q: ca.SX, v: ca.SX, torques: ca.SX) -> ca.SX:
    """Each joint's torque (37, 2) one way and the other, over its strength at this angle and speed.

    The greatest strength is the mean of the two directions: weak muscles are small, and so cheap to use.
    Anderson's curves reach zero within the joints' ranges and speeds, where tendons let people go on. So
    1 / cos² is replaced by its series, and the fall with speed by a hyperbola through the same half speed.
    A muscle that is being stretched keeps its full strength.
    """
    joints, (narrowness, best, half_speed) = body.coordinates[BASE:], _curves(body)
    greatest = np.abs([joint.torque for joint in joints]).mean(axis=1)
    q, v, torques = q[BASE:], v[BASE:], torques[BASE:]
    size = ca.sqrt(torques**2 + (_TORQUE_BLEND * greatest) ** 2)
    shares = []
    for way, sign in enumerate((-1, 1)):
        away = ((q - best[way]) * narrowness[way]) ** 2
        weakness = ca.sqrt(1 + away + 2 / 3 * away**2) * _slowing(sign * v, half_speed[way])
        shares.append((size + sign * torques) / 2 * weakness / greatest)
    return ca.horzcat(*shares)


def weakening(body: Body, v: ca.SX) -> ca.SX:
    """How many times weaker (37, 2) each joint is at this speed than at rest, one way and the other."""
    half_speed = _curves(body)[2]
    return ca.horzcat(*(_slowing(sign * v[BASE:], half_speed[way]) for way, sign in enumerate((-1, 1))))


def _slowing(v: ca.SX, half_speed: Floats) -> ca.SX:
    return 1 + (v + ca.sqrt(v**2 + _SPEED_BLEND**2)) / 2 / half_speed


def _curves(body: Body) -> list[Floats]:
    """Narrowness, best angle and half speed, each (2, 37)."""
    table = data_table("models/strength.toml")
    plain = {"narrowness": [0, 0], "best_angle": [0, 0], "half_speed": [table["half_speed"]] * 2}
    rows = [table[body.sex].get(joint.name[:-2], plain) for joint in body.coordinates[BASE:]]
    return [np.array([row[key] for row in rows], dtype=float).T for key in plain]
