"""Two-bone inverse kinematics, as changes from a stance, so that it suits any skeleton."""

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ocp.arrays import Floats
from ocp.motion.rotations import dot, frame_from_z, from_vectors, inverse, length, perpendicular, rotate, unit


class Legs:
    """Legs (..., 3) as they stand. Each knee is a hinge about the direction nearest to `left`."""

    def __init__(self, thighs: Floats, shanks: Floats, left: Floats) -> None:
        self._thighs, self._shanks = thighs, shanks
        self.hinges = perpendicular(left, unit(thighs + shanks))
        # After bending by δ, the squared span is `_mean` + `_swing` cos(δ - `_straight`).
        along = dot(thighs, self.hinges) * dot(shanks, self.hinges)
        cosine, sine = dot(thighs, shanks) - along, dot(thighs, np.cross(self.hinges, shanks))
        self._mean = dot(thighs, thighs) + dot(shanks, shanks) + 2 * along
        self._swing, self._straight = 2 * np.hypot(cosine, sine), np.arctan2(sine, cosine)
        self.reach = np.sqrt(self._mean + self._swing)

    def solve(self, spans: Floats, hinges: Floats, freedom: Floats) -> tuple[Floats, Floats]:
        """The world turns of thighs and shanks that put the ankles at `spans` from the hips, or towards it.

        Time is the first axis. Knees bend forwards, and one that stood overstretched returns to that as
        `freedom` goes from 1 to 0.
        """
        standing = self._bend(self._thighs + self._shanks)
        bend = self._bend(spans)
        # A nearly straight knee moves far for a millimetre at the foot, so it is kept from jerking straight.
        bend += freedom * np.maximum(gaussian_filter1d(bend, 2.5, axis=0, mode="nearest") - bend, 0)
        knees = from_vectors(self.hinges * (bend - (1 - freedom) * standing)[..., None])
        bent = self._thighs + rotate(knees, self._shanks)
        thighs = frame_from_z(spans, hinges) @ inverse(frame_from_z(bent, self.hinges))
        return thighs, thighs @ knees

    def _bend(self, spans: Floats) -> Floats:
        # Rounded, because near a straight knee the arc cosine turns rounding errors into angles.
        cosine = np.round((length(spans) ** 2 - self._mean) / self._swing, 12)
        return self._straight + np.arccos(np.clip(cosine, -0.9, 1))
