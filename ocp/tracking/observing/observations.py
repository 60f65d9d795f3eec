"""Recorded points, and where on the body each belongs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.body.links import SIDES
from ocp.errors import InputError
from ocp.identification import Assignment
from ocp.motion.spells import spells

SHORTEST = 0.2  # s
_LONGEST_GAP = 0.25  # s that the splines bridge well


@dataclass(frozen=True)
class Landmark:
    """A recorded point on `link`, within about `spread` metres of `place(dimensions)` in that link's frame.

    `weight` is its say in the fit. A `real` point is a marker or a joint centre; the others only carry a
    link's orientation, and count in no error figure. Markers and keypoints have a `label`.
    """

    name: str
    link: str
    place: Callable[[dict[str, float]], Floats]
    spread: float | Sequence[float]
    weight: float = 1.0
    real: bool = True
    label: Assignment | None = None

    @classmethod
    def of(cls, name: str, label: Assignment) -> "Landmark":
        site = label.site
        real = not site.kind.endswith(("_ahead", "_above"))
        return cls(name, site.link, site.place, site.spread, site.weight, real, label)

    @property
    def kind(self) -> str:
        return self.label.site.kind if self.label else ""


@dataclass(frozen=True, eq=False)
class Observations:
    """`positions` (T, P, 3) of the `landmarks`, NaN in gaps, and rough poses (T, 43) to start from.

    `stature` is a first guess at the person's height. `keypoints` are joint centres, which show no link's
    twist.
    """

    landmarks: list[Landmark]
    time: Floats
    positions: Floats
    guess: Floats
    stature: float
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    keypoints: bool = False

    @property
    def seen(self) -> Bools:
        return np.asarray(np.isfinite(self.positions[..., 0]))

    @property
    def fps(self) -> float:
        return float((len(self.time) - 1) / (self.time[-1] - self.time[0]))

    @property
    def has_feet(self) -> bool:
        return all(self.on("foot" + suffix, "toes" + suffix).any() for suffix in SIDES.values())

    @property
    def has_chest(self) -> bool:
        return bool(self.on("thorax", "clavicle_r", "clavicle_l").any())

    def on(self, *links: str) -> Bools:
        return np.array([landmark.link in links for landmark in self.landmarks])

    def frames(self, chosen: slice | np.ndarray) -> "Observations":
        return replace(
            self, time=self.time[chosen], positions=self.positions[chosen], guess=self.guess[chosen]
        )

    def only(self, kept: Bools) -> "Observations":
        landmarks = [landmark for landmark, keep in zip(self.landmarks, kept, strict=True) if keep]
        return replace(self, landmarks=landmarks, positions=self.positions[:, kept])

    def noting(self, *notes: str) -> "Observations":
        return replace(self, notes=(*self.notes, *notes))

    def complete(self) -> Bools:
        """The frames that show the pelvis and both feet, or the ankles if there are no feet."""
        seen, pelvis = self.seen, self.on("pelvis")
        ends = ("foot", "toes") if self.has_feet else ("shank",)
        feet = [seen[:, self.on(*(link + suffix for link in ends))].any(axis=1) for suffix in SIDES.values()]
        least = min(2 if self.keypoints else 3, pelvis.sum())
        return np.asarray((seen[:, pelvis].sum(axis=1) >= least) & feet[0] & feet[1])

    def trimmed(self) -> "Observations":
        """Without the frames before the person is in view and after they have left."""
        complete = np.flatnonzero(self.complete())
        if len(complete) < 4 or self.time[complete[-1]] - self.time[complete[0]] < SHORTEST:
            raise InputError(
                f"Tracking needs {SHORTEST:g} s and four frames that show three pelvis points and both feet; "
                f"this recording has {len(complete)} such frames."
            )
        kept = self.frames(slice(complete[0], complete[-1] + 1))
        if len(kept.time) < len(self.time):
            kept = kept.noting(
                f"Tracked from {kept.time[0]:.2f} to {kept.time[-1]:.2f} s, while the person is in view."
            )
        seen, hidden = kept.seen, ~kept.complete()
        for suffix in SIDES.values():
            hidden |= ~seen[:, kept.on("thigh" + suffix, "shank" + suffix)].any(axis=1)
        longest = max(spells(hidden), key=lambda spell: spell.stop - spell.start, default=slice(0, 0))
        if longest.stop - longest.start > _LONGEST_GAP * kept.fps:
            start, end = kept.time[longest][[0, -1]]
            warning = (
                f"The pelvis or a leg is hidden from {start:.2f} to {end:.2f} s; the fit is a guess there."
            )
            return replace(kept, warnings=(*kept.warnings, warning))
        return kept


def bridged(values: Floats, fallback: Floats | float = 0.0) -> Floats:
    """(T, N) with straight lines across its NaN, and `fallback` for a column that has nothing else."""
    result, frames = np.zeros(values.shape) + fallback, np.arange(len(values))
    for column, known in enumerate(np.isfinite(values).T):
        if known.any():
            result[:, column] = np.interp(frames, frames[known], values[known, column])
    return result
