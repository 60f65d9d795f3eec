"""An orthographic camera for the still pictures and the GIF."""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.report.drawing.stage import Stage

ELEVATION = np.radians(13)
_WIDEST_STILL_VIEW = 4.2  # metres; beyond it the camera follows


@dataclass(frozen=True, eq=False)
class Camera:
    """`axes` holds the picture's right, down and out-of-the-page directions as rows, in pixels per metre.

    `corners` (T, 3) is the world's origin in the picture, frame by frame.
    """

    axes: Floats
    corners: Floats
    size: tuple[int, int]

    @property
    def scale(self) -> float:
        """Pixels per metre."""
        return float(np.linalg.norm(self.axes[0]))

    def project(self, points: Floats, frame: int) -> Floats:
        """Column, row and nearness (..., 3) of world points, all in pixels."""
        return points @ self.axes.T + self.corners[frame]


def frame_scene(scene: Stage, height: int, *, margin: float, follow: bool | None = None) -> Camera:
    """A camera that keeps every solid and arrow in view, with `margin` metres to either side.

    Unless `follow` decides, it stands still if the whole motion fits a picture of reasonable width.
    """
    cos, sin = np.cos(scene.azimuth), np.sin(scene.azimuth)
    right = np.array([-sin, cos, 0])
    out = np.array([cos * np.cos(ELEVATION), sin * np.cos(ELEVATION), np.sin(ELEVATION)])
    axes = np.array([right, np.cross(right, out), out])

    ends = scene.solids()[1].reshape(len(scene.time), -1, 3)
    tips = [(arrow.origins + arrow.vectors)[:, None] for arrow in scene.arrows]
    ground = scene.on_floor(ends) + (scene.underfoot() - scene.on_floor(scene.focus))[:, None]
    points = np.concatenate([ends, ground, *tips], axis=1) @ axes.T
    if follow is None:
        follow = bool(np.ptp(points[..., 0]) + 2 * margin > _WIDEST_STILL_VIEW)
    track = scene.underfoot() @ axes.T if follow else np.zeros((len(scene.time), 3))
    points -= track[:, None]
    low = points.min(axis=(0, 1)) - [margin, 0.2, 0]
    high = points.max(axis=(0, 1)) + np.array([margin, 0.22, 0])
    scale = height / (high[1] - low[1])
    width = min(2 * round(scale * (high[0] - low[0]) / 2), 3 * height)
    low[0] = (low[0] + high[0] - width / scale) / 2
    return Camera(scale * axes, -scale * (low + track), (width, height))
