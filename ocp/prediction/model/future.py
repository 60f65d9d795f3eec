"""What a network expects of one person, as a function of its control input δ."""

from functools import cached_property

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.model.kinematics import Poses
from ocp.prediction.model.network import Network, Rollout
from ocp.prediction.model.state import RATE, SIZE, Anchor, to_motion, to_states


class Future:
    """The frames that follow `observed`, a motion on the prediction skeleton at 30 Hz.

    δ is (T, 66) for any T. The last rollout is kept, as a solver asks for values and derivatives in turn.
    """

    def __init__(self, network: Network, observed: Motion) -> None:
        if observed.names != JOINTS or abs(observed.fps - RATE) > 1e-3 * RATE:
            raise InputError(
                f"The observed motion must be on the prediction skeleton at {RATE:g} Hz. "
                "`Predictor.history` makes one from any recording."
            )
        frames = len(observed.root_positions)
        if frames < network.history:
            raise InputError(f"Too little history: the network needs {network.history} frames, not {frames}.")
        first = frames - network.history
        roots, rotations = observed.root_positions[first:], observed.rotations[first:]
        if not (np.isfinite(roots).all() and np.isfinite(rotations).all()):
            raise InputError("The observed motion holds a value that is not a number.")
        self.network = network
        self.observed = Motion(observed.skeleton, RATE, roots, rotations, float(observed.time[first]))
        self.now = float(observed.time[-1])
        self.anchor = Anchor.at_end_of(self.observed)
        self.history = to_states(self.observed, self.anchor)
        self._memory = network.encode(self.history, observed.skeleton.offsets / self.anchor.scale)
        self._last: tuple[Floats, Rollout, Poses] | None = None

    @cached_property
    def observed_points(self) -> Floats:
        """(H, 26, 3)"""
        return Poses(self.history, self.observed.skeleton, self.anchor).points

    def states(self, delta: Floats) -> Floats:
        """(T, 66)"""
        return self._run(delta)[0].states

    def states_only(self, delta: Floats) -> Floats:
        """The same, with nothing kept for derivatives."""
        return self.network.rollout(self._memory, delta).states

    def points(self, delta: Floats) -> Floats:
        """World positions (T, 26, 3) of `kinematics.POINTS`."""
        return self._run(delta)[1].points

    def motion(self, delta: Floats) -> Motion:
        states = np.asarray(self.states(delta), dtype=float)
        return to_motion(states, self.observed.skeleton, self.anchor, self.now + 1 / RATE)

    def raw(self, steps: int) -> Motion:
        return self.motion(np.zeros((steps, SIZE)))

    def pull_states(self, delta: Floats, seeds: Floats) -> Floats:
        """Derivatives (D, T, 66) with respect to δ of the sums of `seeds` (D, T, 66) times the states."""
        result = np.zeros(seeds.shape)
        used = seeds.any(axis=(1, 2))
        if used.any():
            result[used] = self._run(delta)[0].pullback(seeds[used])
        return result

    def pull_points(self, delta: Floats, seeds: Floats, state_seeds: Floats | None = None) -> Floats:
        """The same for `seeds` (D, T, 26, 3) on the points, plus any on the states, in one pass."""
        if state_seeds is None:
            return self.pull_states(delta, self._run(delta)[1].pullback(seeds))
        total, used = state_seeds.copy(), seeds.any(axis=(1, 2, 3))
        if used.any():
            total[used] += self._run(delta)[1].pullback(seeds[used])
        return self.pull_states(delta, total)

    def _run(self, delta: Floats) -> tuple[Rollout, Poses]:
        if self._last is None or not np.array_equal(delta, self._last[0]):
            rollout = self.network.rollout(self._memory, delta)
            self._last = delta.copy(), rollout, Poses(rollout.states, self.observed.skeleton, self.anchor)
        return self._last[1:]
