"""Recorded points, and where on the body each belongs."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.body import Body
from ocp.errors import InputError

SHORTEST = 0.2  # s


@dataclass(frozen=True)
class Landmark:
    """A recorded point on `link`, within about `spread` metres of `place(body)` in that link's frame.

    `weight` is its say in the fit. A `real` point is a marker or a joint centre; the others only carry a
    link's orientation, and count in no error figure.
    """

    name: str
    link: str
    place: Callable[[Body], Floats]
    spread: float | list[float]
    weight: float = 1.0
    real: bool = True


@dataclass(frozen=True, eq=False)
class Observations:
    """`positions` (T, P, 3) of the `landmarks`, NaN in gaps. `guess` (T, 43) is known for a skeleton."""

    landmarks: list[Landmark]
    time: Floats
    positions: Floats
    notes: tuple[str, ...] = ()
    guess: Floats | None = None

    @property
    def seen(self) -> Bools:
        return np.asarray(np.isfinite(self.positions).all(axis=2))

    def on(self, *links: str) -> Bools:
        return np.array([landmark.link in links for landmark in self.landmarks])

    def frames(self, chosen: slice | np.ndarray) -> "Observations":
        guess = None if self.guess is None else self.guess[chosen]
        return replace(self, time=self.time[chosen], positions=self.positions[chosen], guess=guess)

    def complete(self) -> Bools:
        """The frames that show the pelvis and both feet."""
        seen = self.seen
        feet = [seen[:, self.on(f"foot_{side}", f"toes_{side}")].any(axis=1) for side in "rl"]
        return np.asarray((seen[:, self.on("pelvis")].sum(axis=1) >= 3) & feet[0] & feet[1])

    def trimmed(self) -> "Observations":
        """Without the frames before the person is in view and after they have left."""
        complete = np.flatnonzero(self.complete())
        if len(complete) < 4 or self.time[complete[-1]] - self.time[complete[0]] < SHORTEST:
            raise InputError(
                f"Tracking needs {SHORTEST:g} s and four frames that show three pelvis points and both feet; "
                f"this recording has {len(complete)} such frames."
            )
        kept, notes = self.frames(slice(complete[0], complete[-1] + 1)), list(self.notes)
        if len(kept.time) < len(self.time):
            notes.append(
                f"Tracked from {kept.time[0]:.2f} to {kept.time[-1]:.2f} s, while the person is in view."
            )
        longest = np.diff(self.time[complete]).argmax()
        start, end = self.time[complete[longest : longest + 2]]
        if end - start > 0.25:
            notes.append(
                f"The pelvis or a foot is hidden from {start:.2f} to {end:.2f} s; the fit is a guess there."
            )
        return replace(kept, notes=tuple(notes))
