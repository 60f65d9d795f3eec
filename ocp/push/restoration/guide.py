"""What the samplers know of a pendulum: its hip's smoothed path, the push, and who stands near.

A recorded pendulum betrays each step, by spurts of the cart and sway of the hip, and a simulated one does
not. So the cart is left out and the hip is smoothed until the two look alike. Arrays are (T, N, ...).
"""

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter
from scipy.spatial import KDTree

from ocp.arrays import Bools, Floats, smoothstep
from ocp.motion.rotations import length
from ocp.push.physics.stance import RATE, Pendulums

EVERY = 2  # frames to a step of the networks
STEP = EVERY / RATE
_SMOOTHING = (0.1, 0.2)  # s, ahead and sideways
_LOOKS = (-1.2, -0.6, -0.3, -0.13, 0.13, 0.27, 0.47, 0.8)  # s
_MARGIN = 80  # frames, more than the longest look
AWAKE, VELOCITY, LOOKS = slice(0, 1), slice(1, 3), slice(1, 3 + 2 * len(_LOOKS))
GUIDE = LOOKS.stop + 4

_COASTING = 0.3  # s
_STILL, _MOVING = 0.02, 0.06  # m/s
_HOLD, _FADE = 0.7, 0.6  # s
_NEIGHBOURS, _ARMS_REACH, _SHOULDERS = 4, 1.1, 0.4  # a count, and metres


def coasted(path: Floats, frames: int) -> Floats:
    """A path that may stop in mid-motion, with more frames in which it slows to rest."""
    velocity = (path[-1] - path[-min(2, len(path))]) * RATE
    time = np.arange(1, frames + 1) / RATE / _COASTING
    return np.concatenate([path, path[-1] + np.multiply.outer(_COASTING * np.tanh(time), velocity)])


def activity(path: Floats) -> Floats:
    """(T, N), from 0 for a hip that has been still for a while to 1. It never looks ahead."""
    speed = length(np.diff(path, axis=0, prepend=path[:1])) * RATE
    left = _countdown(smoothstep((speed - _STILL) / (_MOVING - _STILL)) * (_HOLD + _FADE))
    return lfilter(np.full(6, 1 / 6), 1, smoothstep(left / _FADE), axis=0)


def leads_left(pendulums: Pendulums, axes: Floats) -> Bools:
    """Most recorded people step with the right foot first, and their stance hardly tells who will not.

    So the left leads only where the hip's first 15 cm go well to the left.
    """
    moved = pendulums.hips[..., :2] - pendulums.hips[0, :, :2]
    far = np.minimum(length(moved), 0.15).argmax(axis=0)
    ahead, left = np.einsum("ni,nij->jn", moved[far, np.arange(len(far))], axes[:, :2, :2])
    return left > 0.5 * np.abs(ahead) + 0.01


def surroundings(pendulums: Pendulums, axes: Floats) -> Floats:
    """(T, N, 3), each from 0 to 1: how lately the push acted, and how near someone is ahead and behind."""
    hips = pendulums.hips[::EVERY, :, :2]
    near = np.zeros((*hips.shape[:2], 2))
    if (count := min(_NEIGHBOURS + 1, hips.shape[1])) > 1:
        for frame, places in enumerate(hips):
            others = KDTree(places).query(places, count)[1][:, 1:]
            ahead, aside = np.moveaxis((places[others] - places[:, None]) @ axes[:, :2, :2], -1, 0)
            closeness = np.clip(1 - np.abs(ahead) / _ARMS_REACH, 0, 1) * np.exp(-((aside / _SHOULDERS) ** 2))
            for side, sign in enumerate((1, -1)):
                near[frame, :, side] = (closeness * smoothstep(sign * ahead / 0.2)).max(axis=1)
    lately = _countdown(pendulums.pushed)
    return np.concatenate([lately[..., None], near.repeat(EVERY, axis=0)[: len(lately)]], axis=-1)


def guide(path: Floats, around: Floats) -> tuple[Floats, Floats]:
    """The smoothed path, and `GUIDE` features, at every step up to or just past the last frame.

    `path` (T, N, 2) is the hip's travel in a figure's axes and `around` its `surroundings`.
    """
    frames = np.arange(0, len(path) + EVERY - 1, EVERY)
    longer = coasted(path, _MARGIN)
    padded = np.concatenate([np.zeros((_MARGIN, *path.shape[1:])), longer])
    smooth = np.stack(
        [
            gaussian_filter1d(padded[..., i], s * RATE, axis=0, mode="nearest")
            for i, s in enumerate(_SMOOTHING)
        ],
        axis=-1,
    )
    now = smooth[frames + _MARGIN]
    looks = [(smooth[frames + _MARGIN + round(look * RATE)] - now) / look for look in (-STEP, *_LOOKS)]
    present, soon = (around[np.minimum(frames + later, len(path) - 1)] for later in (0, 18))
    awake = activity(longer)[frames, :, None] > 0
    return now, np.concatenate([awake, *looks, present, soon[..., 1:2]], axis=-1)


def _countdown(seconds: Floats) -> Floats:
    """What is left on a timer that each frame may set to its `seconds`."""
    left = np.array(seconds, dtype=float)
    for frame in range(1, len(left)):
        np.maximum(left[frame], left[frame - 1] - 1 / RATE, out=left[frame])
    return left
