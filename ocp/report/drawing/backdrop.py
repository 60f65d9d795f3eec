"""A scene's surfaces, painted once. The camera only slides, so each frame is a window on the same picture."""

from collections.abc import Mapping

import numpy as np
from PIL import Image, ImageDraw

from ocp.arrays import Floats
from ocp.report.drawing.camera import Camera
from ocp.report.drawing.stage import Surface


class Backdrop:
    """`shades` gives each colour's palette indices, from dark to light."""

    def __init__(
        self, surfaces: list[Surface], camera: Camera, shades: Mapping[str, range], light: Floats
    ) -> None:
        self._camera = camera
        projected = [surface.quads @ camera.axes.T for surface in surfaces]
        corners = np.concatenate([quads.reshape(-1, 3) for quads in projected])[:, :2]
        shifts = camera.corners[:, :2]
        self._low = np.floor(np.maximum(corners.min(axis=0), -shifts.max(axis=0))).astype(int)
        high = np.minimum(corners.max(axis=0), camera.size - shifts.min(axis=0))
        shape = tuple(np.maximum(np.ceil(high).astype(int) - self._low + 1, 1)[::-1])
        self._pixels, self._nearest = (
            np.zeros(shape, dtype=np.uint8),
            np.full(shape, -np.inf, dtype=np.float32),
        )
        for surface, quads in zip(surfaces, projected, strict=True):
            run = shades[surface.colour]
            for quad in quads - (*self._low, 0):
                normal = np.cross(quad[2] - quad[0], quad[3] - quad[1])
                # The picture's axes are left-handed, so a face that looks at the camera has this sign.
                if normal[2] < -1e-6:
                    lit = -normal @ light / np.linalg.norm(normal)
                    self._fill(quad, normal, run[int(np.clip(0.35 + 0.6 * lit, 0, 0.999) * len(run))])

    def paint(self, pixels: np.ndarray, nearest: Floats, frame: int) -> None:
        *shift, depth = self._camera.corners[frame]
        corner = (self._low + np.round(shift).astype(int))[::-1]
        first, last = np.maximum(corner, 0), np.minimum(corner + self._pixels.shape, pixels.shape)
        if (first < last).all():
            there, here = (tuple(map(slice, first - origin, last - origin)) for origin in (0, corner))
            nearest[there] = self._nearest[here] + depth
            np.copyto(pixels[there], self._pixels[here], where=np.isfinite(self._nearest[here]))

    def _fill(self, quad: Floats, normal: Floats, ink: int) -> None:
        left, top = np.maximum(quad[:, :2].min(axis=0), 0).astype(int)
        right, bottom = np.minimum(quad[:, :2].max(axis=0) + 2, self._pixels.shape[::-1]).astype(int)
        if left >= right or top >= bottom:
            return
        mask = Image.new("1", (right - left, bottom - top))
        ImageDraw.Draw(mask).polygon((quad[:, :2] - (left, top)).ravel().tolist(), 1)
        x, y = np.arange(left, right) - quad[0, 0], np.arange(top, bottom)[:, None] - quad[0, 1]
        nearness = np.clip(
            quad[0, 2] - (normal[0] * x + normal[1] * y) / normal[2], quad[:, 2].min(), quad[:, 2].max()
        )
        window = np.s_[top:bottom, left:right]
        seen = np.array(mask) & (nearness > self._nearest[window])
        np.copyto(self._nearest[window], nearness, where=seen, casting="same_kind")
        np.copyto(self._pixels[window], ink, where=seen, casting="unsafe")
