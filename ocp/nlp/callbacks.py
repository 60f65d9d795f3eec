"""Python functions inside a CasADi solve, without losing their exceptions or Ctrl-C.

IPOPT takes an exception for a failed evaluation and may go on to report success. So the first one is
kept, the solve is stopped, and it is raised afterwards.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.interrupts import diverting_interrupts


class Guard:
    """Holds the first exception of the callbacks that share it."""

    def __init__(self) -> None:
        self.error: BaseException | None = None

    @contextmanager
    def watching(self) -> Iterator[None]:
        """Turn Ctrl-C into a kept error while the block runs, and raise what was kept at its end."""

        def interrupt() -> None:
            self.error = KeyboardInterrupt()

        try:
            with diverting_interrupts(interrupt):
                yield
        finally:
            error, self.error = self.error, None
            if error is not None:
                raise error


class ArrayCallback(ca.Callback):
    """`function(*inputs) -> output` on flat arrays of nonzeros. After an error it gives `fallback`."""

    def __init__(
        self,
        name: str,
        inputs: Sequence[int | ca.Sparsity],
        output: ca.Sparsity,
        function: Callable[..., Floats | float],
        guard: Guard,
        fallback: float = 0.0,
        options: dict[str, Any] | None = None,
    ) -> None:
        ca.Callback.__init__(self)
        self._inputs = [item if isinstance(item, ca.Sparsity) else ca.Sparsity.dense(item) for item in inputs]
        self._sizes, self._output = [pattern.nnz() for pattern in self._inputs], output
        self._function, self._guard, self._fallback = function, guard, fallback
        self.construct(name, options or {})

    def get_n_in(self) -> int:
        return len(self._inputs)

    def get_n_out(self) -> int:
        return 1

    def get_sparsity_in(self, index: int) -> ca.Sparsity:
        return self._inputs[index]

    def get_sparsity_out(self, index: int) -> ca.Sparsity:
        return self._output

    def has_eval_buffer(self) -> bool:
        return True

    def eval_buffer(self, arguments: Sequence[Any], results: Sequence[Any]) -> int:
        value: Floats | float = self._fallback
        if self._guard.error is None:
            try:
                pairs = zip(arguments, self._sizes, strict=True)
                value = self._function(
                    *(np.frombuffer(raw) if raw else np.zeros(size) for raw, size in pairs)
                )
            except BaseException as error:
                self._guard.error = error
        if results[0]:
            np.frombuffer(results[0])[:] = value
        return 0
