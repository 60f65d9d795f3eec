"""The likeliest paths of the points in one window, given whatever was seen of them and when.

The prior is Gaussian and each sighting is linear in the window's frames, so the answer is one linear solve.
Gaps, confidences, any frame rate and an uneven clock only change the weights in it.
"""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.rotations import about_z, length
from ocp.prediction.lifting.points import HIPS, LIMB_COUNT, POINTS, SHOULDERS
from ocp.prediction.lifting.prior import WINDOW, Prior

# Both ends of the thighs, upper arms, shanks, forearms and sides of the trunk.
BONES = np.array([*((point, point + 4) for point in range(8)), (0, 2), (1, 3)]).T
_LEAST_NOISE = 0.001  # m
_RECENT = 8.0  # frames over which a sighting's say in the heading falls to 1/e
_WILD, _WILD_MARGIN = 4.0, 0.03  # standard deviations plus metres, beyond which a sighting is a mistake
_MOST_ROUNDS = 3
_SLACK = 1e-3  # per m², which lets a point that was never seen be factored too


def smooth(frames: Floats, points: Floats, weights: Floats, prior: Prior) -> Floats:
    """(WINDOW, 17, 3) from `points` (N, 17, 3), seen at the fractional `frames` (N,) of the window.

    `weights` (N, 17) are relative, and 0 where a point is NaN. Lengths are those of a person of usual size.
    """
    origin, turn = placement(frames, points)
    local, blend = np.nan_to_num((points - origin) @ turn), _interpolation(frames)
    noise = _noise(frames, points)
    surprise = local - (blend @ prior.mean).swapaxes(0, 1)
    trust = np.ones(weights.shape)
    for _ in range(_MOST_ROUNDS):
        change = _conditioned(blend, surprise, trust * weights / noise**2, prior)
        misses = length(surprise - (blend @ change).swapaxes(0, 1)) * (weights > 0)
        misses /= _WILD * noise + _WILD_MARGIN
        # A mistake drags its neighbours along, so only the worst sightings of a point go in one round.
        wild = (misses > np.maximum(1, 0.6 * (trust * misses).max(axis=0))) & (trust > 0)
        if not wild.any():
            break
        trust[wild] = 0
    return (prior.mean + change).swapaxes(0, 1) @ turn.T + origin


def placement(frames: Floats, points: Floats) -> tuple[Floats, Floats]:
    """Roughly where the window lies and which way it ends up facing. The prior allows for their errors."""
    origin = np.nanmean(points[:, :LIMB_COUNT], axis=(0, 1))
    across = np.nan_to_num(np.stack([np.diff(points[:, ends], axis=1)[:, 0] for ends in (HIPS, SHOULDERS)]))
    left = np.exp((frames - WINDOW) / _RECENT) @ across.sum(axis=0)
    return origin, about_z(np.arctan2(-left[0], left[1]))


def _conditioned(blend: Floats, surprise: Floats, precisions: Floats, prior: Prior) -> Floats:
    """The Gaussian's mean less the prior's, (17, WINDOW, 3), by the Woodbury identity."""
    weighted = blend.T * precisions.T[:, None]
    information, evidence = weighted @ blend, weighted @ surprise.swapaxes(0, 1)
    solved = np.linalg.solve(
        np.eye(WINDOW) + information @ prior.own, np.concatenate([information, evidence], axis=2)
    )
    stiffness, pushes = solved[..., :WINDOW], solved[..., WINDOW:]
    # The only large products: in single precision, and as a square, which takes half the work.
    flat = prior.patterns.reshape(-1, prior.patterns.shape[-1])
    roots = np.linalg.cholesky(stiffness + _SLACK * np.eye(WINDOW)).swapaxes(1, 2).astype(flat.dtype)
    half = (roots @ prior.patterns.reshape(len(POINTS), WINDOW, -1)).reshape(flat.shape)
    curvature = np.eye(flat.shape[1]) + half.T @ half
    amounts = np.linalg.solve(curvature, pushes.ravel().astype(flat.dtype) @ flat)
    shared = (flat @ amounts.astype(flat.dtype)).reshape(prior.mean.shape)
    return shared + prior.own @ (pushes - stiffness @ shared)


def _interpolation(frames: Floats) -> Floats:
    """(N, WINDOW): a value at each of `frames`, from the cubic through the four nearest whole frames."""
    first = np.clip(np.floor(frames).astype(int) - 1, 0, WINDOW - 4)
    a, b, c, d = frames - first - np.arange(4)[:, None]
    blend = np.zeros((len(frames), WINDOW))
    shares = np.stack([-b * c * d / 6, a * c * d / 2, -a * b * d / 2, a * b * c / 6], axis=1)
    np.put_along_axis(blend, first[:, None] + np.arange(4), shares, axis=1)
    return blend


def _noise(frames: Floats, points: Floats) -> Floats:
    """(17,): each point's jitter along an axis, from what a cubic through five sightings leaves over.

    The sightings are about a frame apart, since a fast estimator's errors are alike from one to the next.
    """
    lag = max(1, round(0.9 / np.median(np.diff(frames))))
    runs = np.arange(len(frames) - 4 * lag)[:, None] + lag * np.arange(5)
    gaps = frames[runs][:, :, None] - frames[runs][:, None] + np.eye(5)
    differences = 1 / gaps.prod(axis=2)
    differences /= np.linalg.norm(differences, axis=1, keepdims=True)
    left = length(np.einsum("rk,rkpi->rpi", differences, points[runs])) / 1.538  # the median of χ₃
    counts = np.isfinite(left).sum(axis=0)
    if not counts.any():
        return np.full(len(POINTS), 0.02)
    usual = np.median(left[np.isfinite(left)])
    own = np.nan_to_num(np.sort(left, axis=0)[counts // 2, np.arange(len(POINTS))])
    share = counts / (counts + WINDOW)  # one point's own few sightings say little
    return np.maximum(usual + share * (own - usual), _LEAST_NOISE)
