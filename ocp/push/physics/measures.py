"""What a push did, measured on the paths (T, N, 3) of the pelvises at 60 Hz."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ocp.arrays import Floats
from ocp.nlp.mapped import on_rows
from ocp.push.physics import balance, interaction
from ocp.push.physics.model import PushModel
from ocp.push.physics.stance import RATE, Stance

ONSET_SPEED = 0.3  # m/s
_FEWEST_MOVERS = 3
_NEAREST = 4  # bodies are wider than deep, so the nearest pelvis need not be the nearest body


def travel(hips: Floats) -> Floats:
    """(T, N): how far each is from where they stood, over the floor."""
    return np.asarray(np.linalg.norm((hips - hips[0])[..., :2], axis=-1))


def speeds(hips: Floats) -> Floats:
    """(T, N) over the floor, in the step that leads up to each frame."""
    return np.asarray(RATE * np.linalg.norm(np.diff(hips[..., :2], axis=0, prepend=hips[:1, :, :2]), axis=-1))


def onsets(hips: Floats) -> Floats:
    """(N): when each first passes `ONSET_SPEED`, or NaN if they never do."""
    speed, found = speeds(hips), np.full(hips.shape[1], np.nan)
    for person in np.flatnonzero((speed > ONSET_SPEED).any(axis=0)):
        frame = int(np.argmax(speed[:, person] > ONSET_SPEED))
        # A step's speed is that of its middle.
        found[person] = np.interp(ONSET_SPEED, speed[frame - 1 : frame + 1, person], [-1.5, -0.5]) + frame
    return np.maximum(found, 0) / RATE


def propagation_speed(hips: Floats, direction: float) -> float | None:
    """The slope of starting place along `direction` against onset, if at least three people move in turn."""
    times, places = onsets(hips), hips[0, :, :2] @ (np.cos(direction), np.sin(direction))
    times, places = times[np.isfinite(times)], places[np.isfinite(times)]
    if len(times) < _FEWEST_MOVERS or np.ptp(times) < 1 / RATE or np.ptp(places) < interaction.DEPTH:
        return None
    return float(np.polyfit(times, places, 1)[0])


def trunk_gaps(model: PushModel, stances: Sequence[Stance], hips: Floats) -> Floats:
    """(T): the least distance between the outlines of two trunks, seen from above; negative if squeezed."""
    state, _, people = model.start(stances)
    seen = on_rows(balance.appearance(), state, people)[0].copy()
    ranks, least = list(range(2, min(_NEAREST, len(stances) - 1) + 2)), []
    for places in hips[..., :2]:
        seen[:, :2] = places
        apart, others = KDTree(places).query(places, ranks)
        pairs = np.repeat(seen, len(ranks), axis=0), seen[others.ravel()]
        shrunk = on_rows(interaction.separation(), *pairs)[0][:, 0]
        least.append((apart.ravel() * (1 - interaction.DEPTH / shrunk)).min())
    return np.array(least)
