"""A window of a recording with its true future, the baselines, and a synthetic obstacle for it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion import Motion
from ocp.motion.cutting import cut
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.data.corpus import Clip
from ocp.prediction.model import volume
from ocp.prediction.model.kinematics import points_of
from ocp.prediction.model.network import Network
from ocp.prediction.model.state import RATE, relative_size
from ocp.world.obstacles import Sphere

HAND = "right_wrist"
SECOND = int(RATE)  # frames
STRIDE = 10  # frames between windows
_SMALLEST, _LARGEST, _ROOM = 0.1, 0.25, 0.02  # m: an obstacle's radius, and its gap to the true motion


@dataclass(frozen=True, eq=False)
class Window:
    category: str
    observed: Motion
    truth: Motion

    @property
    def hand_goal(self) -> Floats:
        return np.asarray(self.truth.positions[-1, JOINTS.index(HAND)])

    def zero_velocity(self) -> Floats:
        return np.broadcast_to(self.observed.positions[-1], self.truth.positions.shape)

    def constant_velocity(self) -> Floats:
        """The last pose, carried along the floor at the pelvis's velocity over the last five frames."""
        velocity = (self.observed.root_positions[-1] - self.observed.root_positions[-6]) / 5 * (1, 1, 0)
        return np.asarray(
            self.zero_velocity() + np.arange(1, len(self.truth.time) + 1)[:, None, None] * velocity
        )

    def interpolation(self) -> Floats:
        """Only its wrist means anything: a straight line to the goal."""
        return np.linspace(self.observed.positions[-1], self.truth.positions[-1], len(self.truth.time) + 1)[
            1:
        ]

    def obstacle_for(self, forecast: Motion) -> Sphere | None:
        """A sphere on the part of the forecast body that strays furthest from anywhere the true body goes."""
        true = volume.centres(np.concatenate([points_of(self.observed)[-1:], points_of(self.truth)]))
        strayed = volume.centres(points_of(forecast))[::-3].reshape(-1, 3)
        radii = relative_size(forecast.skeleton) * volume.RADII
        gaps = (np.linalg.norm(strayed[:, None, None] - true, axis=3) - radii).min(axis=(1, 2))
        radius = min(gaps.max() - _ROOM, _LARGEST)
        return Sphere(tuple(strayed[gaps.argmax()]), float(radius)) if radius >= _SMALLEST else None


def shared_history(networks: Sequence[Network]) -> int:
    """The longest history, and a second at least, so that most sets of networks get the same windows."""
    return max(SECOND, *(network.history for network in networks))


def long_enough(clips: Sequence[Clip], history: int) -> list[Clip]:
    """The clips that hold a window with a second of future. There must be one."""
    usable = [clip for clip in clips if len(clip.motion.time) >= history + SECOND]
    if not usable:
        raise InputError(f"No recording lasts the {history / RATE + 1:.3g} s that a window needs.")
    return usable


def cases(clips: Sequence[Clip], history: int, future: int) -> Iterator[Window]:
    for clip in clips:
        for now in range(history, len(clip.motion.time) - future + 1, STRIDE):
            yield Window(
                clip.entry.category, cut(clip.motion, now - history, now), cut(clip.motion, now, now + future)
            )
