"""How hard a torque is to give, at a joint's angle and speed, from models/strength.toml."""

import casadi as ca
import numpy as np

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
    table, joints = data_table("models/strength.toml"), body.coordinates[BASE:]
    plain = {"narrowness": [0, 0], "best_angle": [0, 0], "half_speed": [table["half_speed"]] * 2}
    rows = [table[body.sex].get(joint.name[:-2], plain) for joint in joints]
    narrowness, best, half_speed = (np.array([row[key] for row in rows], dtype=float).T for key in plain)
    greatest = np.abs([joint.torque for joint in joints]).mean(axis=1)
    q, v, torques = q[BASE:], v[BASE:], torques[BASE:]
    size = ca.sqrt(torques**2 + (_TORQUE_BLEND * greatest) ** 2)
    speed, shares = ca.sqrt(v**2 + _SPEED_BLEND**2), []
    for way, sign in enumerate((-1, 1)):
        away = ((q - best[way]) * narrowness[way]) ** 2
        shortening = (sign * v + speed) / 2
        weakness = ca.sqrt(1 + away + 2 / 3 * away**2) * (1 + shortening / half_speed[way])
        shares.append((size + sign * torques) / 2 * weakness / greatest)
    return ca.horzcat(*shares)
