"""Recorded motions in a figure's terms, and made-up ones for what the recordings lack.

The clips stop in mid-motion, go only forwards, and reach 2.7 m at most. Feet placed by a simple rule teach
the networks to come to rest, to step sideways and backwards, and to keep going.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import CubicHermiteSpline, make_interp_spline
from scipy.ndimage import gaussian_filter1d

from ocp.arrays import Floats, smoothstep
from ocp.motion.rotations import Z, length, turn
from ocp.push.experiments.trials import Trial
from ocp.push.physics.stance import RATE
from ocp.push.restoration.figures import LIFT, TURNS, Figures
from ocp.push.restoration.footwork import NARROWER
from ocp.push.restoration.guide import coasted, surroundings

_FEET, _UPPER = slice(6, 12), 12  # within a posture
_TAIL = 110  # frames
_SWING = 20  # frames
_STEPPED = 0.1  # m


@dataclass(frozen=True, eq=False)
class Track:
    """One person at 60 Hz: `path` (T, 2), `toes` (T, 2, 2), `postures`, `around`, and the `bearing`."""

    path: Floats
    toes: Floats
    postures: Floats
    around: Floats
    bearing: Floats


def recorded(trial: Trial) -> list[Track]:
    """Mirrored so that the right foot steps first: a network in doubt about the side would slide both."""
    plain = Figures(trial.stances, np.zeros(len(trial.stances), dtype=bool))
    gone = length(plain.measure(trial.motions)[0])
    first = np.minimum(gone.max(axis=-1), _STEPPED).argmax(axis=0)
    figures = Figures(trial.stances, gone[first, np.arange(len(first))].argmax(axis=-1) == 1)
    hips = trial.pendulums.hips
    path = figures.to_own((hips - hips[0])[:, :, None])[:, :, 0, :2]
    series = path, *figures.measure(trial.motions), surroundings(trial.pendulums, figures.axes)
    return [
        Track(series[0][:, n], series[1][:, n], series[2][:, n], series[3][:, n], bearing)
        for n, bearing in enumerate(figures.bearing())
    ]


def rescaled(track: Track, duration: float, distance: float) -> Track:
    """With its duration and its travel multiplied by these."""
    frames = np.arange(len(track.path))
    path, toes, postures, around = (
        make_interp_spline(frames, values, k=1)(np.arange(0, frames[-1], 1 / duration))
        for values in (track.path, track.toes, track.postures, track.around)
    )
    return Track(path * distance, toes * distance, postures, around, track.bearing)


def brought_to_rest(track: Track, rng: np.random.Generator) -> Track:
    """With a tail in which the hip coasts, the feet come under it and the posture returns to the stance."""
    known, time = len(track.path), np.arange(1, _TAIL + 1)[:, None] / RATE
    path = coasted(track.path, _TAIL)
    path[known:] += smoothstep(time / 1.2) * rng.normal(scale=0.03, size=2)
    postures, around = (
        np.concatenate([values, values[-1] * np.ones_like(time)]) for values in (track.postures, track.around)
    )
    postures[known:, _UPPER:] *= 1 - smoothstep((time - 0.3) / 1.1)
    postures[known:, :_UPPER] *= 1 - smoothstep(time / 0.4)
    around[known:, :1] = np.maximum(around[known:, :1] - time, 0)
    toes = np.concatenate([track.toes, track.toes[-1:].repeat(_TAIL, axis=0)])
    _step_along(path, toes, postures, known - 1)
    return Track(path, toes, postures, around, track.bearing)


def redirected(track: Track, rng: np.random.Generator) -> Track:
    """The hip's path turned to the right or back, or else made long, with every step placed by rule."""
    if rng.random() < 0.25:
        angle, farthest = rng.normal(scale=0.1), rng.uniform(2.5, 4.5)
    else:
        angle, farthest = rng.uniform(-3.6, -0.5), rng.uniform(0.2, 1.7) ** 2
    ratio = farthest / max(length(track.path).max(), 0.3)
    track = rescaled(track, np.clip(ratio**0.5, 0.8, 2.0), ratio)
    smooth = gaussian_filter1d(coasted(track.path, 30), 4, axis=0, mode="nearest")[: len(track.path)]
    path = np.outer(smooth[:, 0] - smooth[0, 0], (np.cos(angle), np.sin(angle)))
    turns = track.postures[:, TURNS].reshape(len(path), -1, 3) * (0, 0.7, 0)
    turns[:, 1:3] = 0
    turns[:, :9] = turn(turns[:, :9], Z * angle)  # the trunk leans the new way, and the arms swing as before
    postures = np.concatenate([np.zeros((len(path), 3)), turns.reshape(len(path), -1)], axis=1)
    still = replace(track, path=path, toes=np.zeros_like(track.toes), postures=postures)
    whole = brought_to_rest(still, rng)
    whole.toes[:], whole.postures[:, LIFT], whole.postures[:, _FEET] = 0, 0, 0
    _step_along(whole.path, whole.toes, whole.postures, 0)
    return whole


def _step_along(path: Floats, toes: Floats, postures: Floats, now: int) -> None:
    """From frame `now`, the foot that is furthest from where the hip is about to be steps there. In place."""
    velocity = toes[now] - toes[max(now - 1, 0)]
    while now + _SWING < len(path):
        targets = np.tile(path[min(now + _SWING + 6, len(path) - 1)], (2, 1))
        targets[0, 1] = min(targets[0, 1], toes[now, 1, 1] + NARROWER)
        targets[1, 1] = max(targets[1, 1], toes[now, 0, 1] - NARROWER)
        need, behind = length(targets - toes[now]), length(path[now] - toes[now])
        swinging = length(velocity) * RATE > 0.5
        foot = int((need + swinging + (1e-3, 0)).argmax())
        if not swinging.any() and (need[foot] < 0.07 or behind.max() < 0.05):
            now += 1
            continue
        frames = _SWING - 6 if swinging[foot] or need[foot] > 1 else _SWING
        arc = CubicHermiteSpline([0, frames], [toes[now, foot], targets[foot]], [velocity[foot] / 2, (0, 0)])
        toes[now:, foot] = arc(np.minimum(np.arange(len(path) - now), frames))
        height = np.sin(np.linspace(0, np.pi, frames)) ** 2 * min(1.0, 0.3 + need[foot])
        postures[now : now + frames, foot] += 0.05 * height
        postures[now : now + frames, _FEET.start + 3 * foot + 1] += 0.4 * height  # the heel comes up
        now, velocity = now + frames, np.zeros((2, 2))
