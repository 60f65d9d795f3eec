"""Which way a cloud of markers faces: its plane of symmetry, and the way its knees bend."""

import numpy as np

from ocp.arrays import Floats, Ints
from ocp.identification.cloud import Cloud
from ocp.identification.rigid import mean_of_seen, quantile_of_seen

_ANGLES = np.radians(np.arange(0, 180, 4))


def symmetric_axes(cloud: Cloud) -> Floats:
    """The cloud's frames (F, M, 3) with y = 0 in the body's plane of symmetry. x is forward or backward."""
    _, angle, middle = min(_asymmetry(cloud, angle) for angle in _ANGLES)
    return _turned(cloud.aligned, angle) - (0, middle, 0)


def _turned(points: Floats, angle: float) -> Floats:
    cos, sin = np.cos(angle), np.sin(angle)
    return np.asarray(points @ np.array([[cos, -sin, 0], [sin, cos, 0], [0, 0, 1]]))


def _asymmetry(cloud: Cloud, angle: float) -> tuple[float, float, float]:
    """How badly the mean shape matches its mirror image, with the angle and the mirror's place."""
    points = _turned(cloud.aligned[cloud.tallest][:, cloud.usable], angle)
    shape = mean_of_seen(points, 0)
    sway = np.sqrt(mean_of_seen((points - shape) ** 2, 0))
    shape, sway = (item[np.isfinite(shape[:, 0])] for item in (shape, sway))
    slack = (0.04, 0.03, 0.04) + (sway[:, None] + sway) * (0.5, 0.1, 0.5)
    apart = (((shape[:, None] - shape) / slack)[..., [0, 2]] ** 2).sum(axis=2)
    # A marker on the midline is its own partner, but that is weak evidence. So is a close neighbour.
    apart += 1.2 * (np.abs(shape[:, None, 1] - shape[:, 1]) < 0.06)
    sums = shape[:, None, 1] + shape[:, 1]
    middles = shape[:, 1].mean() + np.linspace(-0.04, 0.04, 5)
    costs = [
        np.minimum((apart + ((sums - 2 * middle) / slack[..., 1]) ** 2).min(axis=1), 3).mean()
        for middle in middles
    ]
    # Limbs swing mostly fore and aft.
    sideways = (sway[:, 1] ** 2).sum() / ((sway[:, :2] ** 2).sum() + len(sway) * 0.03**2)
    return float(min(costs) + sideways), angle, float(middles[np.argmin(costs)])


def forwardness(points: Floats, cloud: Cloud, pelvis: Ints) -> float:
    """Positive if x is forward. Knees move forward as legs shorten, and feet point forward."""
    along, across, _ = mean_of_seen(points, 0).T
    height = cloud.height / np.median(cloud.height[pelvis])
    high = mean_of_seen(points[:, pelvis] - mean_of_seen(points[:, pelvis], 0), 1)
    high += np.array(
        [np.nanmean(along[(height > 0.6) & (height < 1.1)]), 0, 0.9 * np.median(cloud.height[pelvis])]
    )
    # Markers are closer to the midline on the back of the pelvis than on its front.
    girdle = (np.abs(height - 1) < 0.08) & (np.median(cloud.wobble[pelvis], axis=0) < 0.012)
    wide, narrow = girdle & (np.abs(across) > 0.09), girdle & (np.abs(across) < 0.07)
    votes = 0.1 * float(np.mean(along[wide]) - np.mean(along[narrow])) if wide.any() and narrow.any() else 0.0
    for side in (across > 0, across < 0):
        foot, knee = side & (height < 0.13), side & (height > 0.33) & (height < 0.62)
        low, middle = (mean_of_seen(points[:, part], 1) for part in (foot, knee))
        length = np.linalg.norm(high - low, axis=1)
        ahead = np.cross(high - low, middle - low)[:, 1] / length
        if (known := np.isfinite(ahead)).sum() < 3:
            continue
        bent = length[known] < np.quantile(length[known], 0.25)
        if bent.any():
            votes += ahead[known][bent].mean() - ahead[known][~bent].mean()
        flat = low[:, 2] <= quantile_of_seen(low[:, 2], 0.25)
        votes += 0.1 * float(np.nan_to_num(mean_of_seen(-ahead[flat], 0)))
    return votes
