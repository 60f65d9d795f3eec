"""The network as a CasADi function, for use in any NLP."""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, check_name, check_whole
from ocp.files.disk import AnyPath
from ocp.interrupts import interruptible
from ocp.motion import Motion
from ocp.nlp.callbacks import ArrayCallback, Guard
from ocp.prediction.model.future import Future
from ocp.prediction.model.kinematics import POINTS
from ocp.prediction.model.network import Network
from ocp.prediction.model.state import SIZE

_BATCH = 64  # rows of the Jacobian in one reverse pass


class NetworkCallback(ArrayCallback):
    """A CasADi function from δ (66, steps) to future states (66, frames) or positions (3 x joints, frames).

    First derivatives are exact and come in reverse mode; there are no second ones, so give IPOPT
    `hessian_approximation="limited-memory"`. Keep this object alive as long as its expressions.

    Call it, or a solver that holds it, inside `with callback.watching():`. CasADi cannot pass on a Python
    exception, so after one every result is NaN, which no solver takes for success, until such a block ends
    and raises it.

    Args:
        network: "vred", "bidirectional", "transformer", "dct-mlp", or an ONNX file that `train` wrote.
        observed: what `Predictor.history` returns.
        steps: how many frames to forecast, at 30 Hz.
        joints: the joints whose world positions it gives, in metres. Without them it gives states.
        frames: picks future frames as a list index does; all of them by default.
    """

    @interruptible
    def __init__(
        self,
        network: AnyPath | Network,
        observed: Motion,
        steps: int,
        joints: Sequence[str] | None = None,
        frames: Sequence[int] | None = None,
    ) -> None:
        self._steps = check_whole("steps", steps, 1)
        self._future = Future(Network.load(network), observed)
        self._joints = (
            None if joints is None else [POINTS.index(check_name("joint", joint, POINTS)) for joint in joints]
        )
        try:
            self._frames = np.arange(steps)[slice(None) if frames is None else list(frames)]
        except IndexError:
            raise InputError(
                f"frames must be indices of the {steps} future frames, not {frames!r}."
            ) from None
        self._shape = SIZE if self._joints is None else 3 * len(self._joints), len(self._frames)
        self._derivatives: list[ArrayCallback] = []  # CasADi does not keep them alive
        inputs, output = [ca.Sparsity.dense(SIZE, self._steps)], ca.Sparsity.dense(*self._shape)
        reverse_only = {"ad_weight": 1.0, "enable_fd": False}
        super().__init__("network", inputs, output, self._evaluate, Guard(), np.nan, reverse_only)

    def observe(self, observed: Motion) -> None:
        """Forecast from other frames. Solvers that hold this callback need no rebuilding.

        Args:
            observed: what `Predictor.history` returns.
        """
        self._future = Future(self._future.network, observed)

    def control_basis(self) -> tuple[Floats, Floats]:
        """`time` and `space`: with δ = space @ U @ time.T, the cost ½‖U‖² fits the network's errors."""
        return self._future.network.control_basis(self._future.history, self._steps)

    def motion(self, delta: ca.DM | Floats) -> Motion:
        """All future frames for δ (66, steps).

        Args:
            delta: the control δ (66, steps), which is added to the network's velocities.
        """
        return self._future.motion(np.array(delta, dtype=float).T)

    def watching(self) -> AbstractContextManager[None]:
        """A block at whose end an exception from the network, or a Ctrl-C, is raised."""
        return self._guard.watching()

    def has_reverse(self, directions: int) -> bool:
        return True

    def get_reverse(self, directions: int, name: str, inputs: Any, outputs: Any, options: Any) -> ca.Function:
        seeds = ca.Sparsity.dense(self._shape[0], self._shape[1] * directions)
        result = ca.Sparsity.dense(SIZE, self._steps * directions)
        return self._derivative(name, [seeds], result, lambda delta, _, seeds: self._pull(delta, seeds))

    def has_jacobian(self) -> bool:
        return True

    def get_jacobian(self, name: str, inputs: Any, outputs: Any, options: Any) -> ca.Function:
        rows = self._shape[0] * self._shape[1]

        def jacobian(delta: Floats, _: Floats) -> Floats:
            batches = (np.eye(min(_BATCH, rows - first), rows, first) for first in range(0, rows, _BATCH))
            return np.vstack([self._pull(delta, seeds).reshape(len(seeds), -1) for seeds in batches]).ravel(
                "F"
            )

        return self._derivative(name, [], ca.Sparsity.dense(rows, SIZE * self._steps), jacobian)

    def _derivative(
        self, name: str, seeds: list[ca.Sparsity], result: ca.Sparsity, function: Callable[..., Floats]
    ) -> ca.Function:
        inputs = [self.sparsity_in(0), ca.Sparsity(*self._shape), *seeds]
        self._derivatives.append(ArrayCallback(name, inputs, result, function, self._guard, np.nan))
        return self._derivatives[-1]

    def _evaluate(self, delta: Floats) -> Floats:
        delta = delta.reshape(self._steps, SIZE)
        values = (
            self._future.states(delta)
            if self._joints is None
            else self._future.points(delta)[:, self._joints]
        )
        return values[self._frames].ravel()

    def _pull(self, delta: Floats, seeds: Floats) -> Floats:
        delta, seeds = delta.reshape(self._steps, SIZE), seeds.reshape(-1, *self._shape[::-1])
        spread = np.eye(self._steps)[:, self._frames] @ seeds
        if self._joints is None:
            return self._future.pull_states(delta, spread).ravel()
        on_points = np.eye(len(POINTS))[:, self._joints] @ spread.reshape(len(seeds), self._steps, -1, 3)
        return self._future.pull_points(delta, on_points).ravel()
