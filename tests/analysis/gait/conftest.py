import numpy as np
import pytest

from ocp.body import Body
from ocp.body.body import FOOT_POINTS
from ocp.trajectory.trajectory import Trajectory

BODY, FPS = Body(), 200
SOLE = np.array([[x, y, 0] for x in (0, 0.18, 0.24) for y in (0.03, -0.03)])


def footfalls(stances, seconds, *, heading=0.0, belt=0.0):
    """Feet that rest where and when `stances` say, each as (foot, strike, off, x, y); 0 is the right foot.

    `heading` is one angle or pairs of (time, angle). The ground moves backwards along x at `belt` m/s.
    """
    time = np.arange(round(seconds * FPS) + 1) / FPS
    heels, down = np.zeros((len(time), 2, 3)), np.zeros((len(time), 2), dtype=bool)
    for foot in (0, 1):
        own = [stance[1:] for stance in stances if stance[0] == foot]
        keys = np.array([(at, x, y) for strike, off, x, y in own for at in (strike, off)])
        heels[:, foot, :2] = np.column_stack([np.interp(time, keys[:, 0], axis) for axis in keys.T[1:]])
        for strike, off, *_ in own:
            down[:, foot] |= (time > strike - 1e-9) & (time < off - 1e-9)
    heels[..., 0] -= belt * time[:, None]
    q = np.zeros((len(time), 43))
    q[:, :3] = heels.mean(axis=1)
    q[:, 3] = heading if np.isscalar(heading) else np.interp(time, *np.transpose(heading))
    contact = np.repeat(down, 6, axis=1)
    forces = contact[..., None] * [0, 0, BODY.weight / 6]
    made = Trajectory(BODY, time, q, 0 * q, 0 * q, 0 * q, FOOT_POINTS, forces, contact)
    vars(made)["contact_positions"] = (heels[:, :, None] + SOLE).reshape(-1, 12, 3)
    return made


def steady(count, lengths=(0.6, 0.6), times=(0.5, 0.5), stances=(0.62, 0.62), width=0.1):
    """Pairs are (right, left). The first two stances begin before time zero."""
    rows, at, x = [], -times[0] - times[1] - 0.05, 0.0
    for step in range(count):
        foot = step % 2
        at, x = at + times[foot], x + lengths[foot]
        rows.append((foot, at, at + stances[foot], x, width * (foot - 0.5)))
    return rows


@pytest.fixture(scope="session")
def make_feet():
    return footfalls


@pytest.fixture(scope="session")
def make_steps():
    return steady
