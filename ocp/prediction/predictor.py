"""Forecasts a person from a recording, or frame by frame."""

import math
import time
from collections.abc import Iterable, Mapping

from ocp.arrays import Floats
from ocp.errors import InputError, check_number
from ocp.files.disk import AnyPath
from ocp.interrupts import interruptible
from ocp.motion import Motion
from ocp.motion.cutting import cut, joined
from ocp.prediction.forecast import Forecast
from ocp.prediction.model.future import Future
from ocp.prediction.model.history import history
from ocp.prediction.model.network import Network
from ocp.prediction.model.state import RATE
from ocp.prediction.refiner import Refiner
from ocp.prediction.terms import Term

LONGEST_HORIZON = 10.0  # s
_KEPT = 10.0  # s of observed frames, which retargeting calibrates on


def steps_in(horizon: float) -> int:
    return round(check_number("horizon", horizon, 0.03, LONGEST_HORIZON, "s") * RATE)


class Predictor:
    """A loaded network. `name_map` is as in `retarget`.

    Terms that bend a forecast by more than `max_deviation` standard deviations raise `NoSolutionError`.
    """

    def __init__(
        self,
        network: AnyPath | Network = "vred",
        *,
        name_map: Mapping[str, str] | None = None,
        max_deviation: float = 20.0,
    ) -> None:
        self.network, self._name_map = Network.load(network), name_map
        self.max_deviation = (
            max_deviation if max_deviation == math.inf else check_number("max_deviation", max_deviation, 0)
        )
        self._seen: Motion | None = None
        self._previous: tuple[float, Floats] | None = None

    def history(self, motion: Motion, at: float | None = None) -> Motion:
        """What the network sees of `motion` up to `at`, by default its end."""
        return history(motion, at, self.network.history, self._name_map)

    @interruptible
    def forecast(
        self,
        motion: Motion | None = None,
        at: float | None = None,
        horizon: float = 1.0,
        *,
        costs: Iterable[Term] = (),
        constraints: Iterable[Term] = (),
        search: bool = False,
    ) -> Forecast:
        """The `horizon` seconds after `at`, in `motion` or else in the frames given to `observe`.

        With `search`, it ends when the goals are likeliest to be reached, by `horizon` at the latest.
        """
        if motion is not None:
            observed = self.history(motion, at)
            return self.extend(observed, horizon, costs=costs, constraints=constraints, search=search)
        if self._seen is None:
            raise InputError("Too little history: give a motion, or `observe` some frames first.")
        future, delta = Future(self.network, self.history(self._seen, at)), None
        if self._previous is not None and (elapsed := round((future.now - self._previous[0]) * RATE)) >= 0:
            delta = self._previous[1][elapsed:]
        forecast = self._forecast(future, horizon, costs, constraints, search, delta)
        self._previous = None if forecast.solution is None else (future.now, forecast.solution.delta)
        return forecast

    @interruptible
    def extend(
        self,
        observed: Motion,
        horizon: float = 1.0,
        *,
        costs: Iterable[Term] = (),
        constraints: Iterable[Term] = (),
        search: bool = False,
    ) -> Forecast:
        """`forecast` from the end of a motion that is already on the prediction skeleton at 30 Hz."""
        return self._forecast(Future(self.network, observed), horizon, costs, constraints, search, None)

    def observe(self, frames: Motion) -> None:
        """Append a motion of one frame or more. Its `start` follows the last frame, or is left at 0."""
        if not isinstance(frames, Motion):
            raise InputError(f"observe needs a Motion of one frame or more, not {type(frames).__name__}.")
        if not math.isfinite(frames.root_positions.sum() + frames.rotations.sum()):
            raise InputError("The frame holds a value that is not a number.")
        seen = self._seen
        if seen is not None:
            if frames.names != seen.names or not math.isclose(frames.fps, seen.fps, rel_tol=1e-3):
                raise InputError(
                    "The frame has another skeleton or rate than those before. `reset` starts anew."
                )
            due = seen.start + len(seen.root_positions) / seen.fps
            if frames.start and abs(frames.start - due) > 0.5 / seen.fps:
                raise InputError(
                    f"The next frame is due at {due:.4f} s, not {frames.start:.4f} s. `reset` starts anew."
                )
        seen = cut(frames, 0, 0) if seen is None else seen
        seen = joined(seen, frames)  # a copy, so the caller can reuse its arrays
        count = len(seen.root_positions)
        kept = math.ceil(max(_KEPT, 2 * self.network.history / RATE) * seen.fps)
        self._seen = cut(seen, max(count - kept, 0), count)

    @property
    def ready(self) -> bool:
        """Whether enough frames have been observed for a forecast."""
        seen = self._seen
        return seen is not None and (len(seen.time) - 1) * RATE >= (self.network.history - 1) * seen.fps

    def reset(self) -> None:
        """Forget the observed frames and the warm start."""
        self._seen = self._previous = None

    def _forecast(
        self,
        future: Future,
        horizon: float,
        costs: Iterable[Term],
        constraints: Iterable[Term],
        search: bool,
        delta: Floats | None,
    ) -> Forecast:
        started, steps = time.perf_counter(), steps_in(horizon)
        soft, hard = _terms("costs", costs), _terms("constraints", constraints)
        solver, solution = Refiner(future, soft, hard, self.max_deviation), None
        if soft or hard or search:
            refinement, solution = solver.search(steps) if search else solver.solve(steps, delta)
            motion, raw = solution.motion, refinement.raw
        else:
            motion = raw = future.raw(steps)
        iterations = sum(outcome.iterations for outcome in solver.outcomes)
        solving = sum(outcome.solve_seconds for outcome in solver.outcomes)
        seconds = {"build": time.perf_counter() - started - solving, "solve": solving}
        return Forecast(
            motion, raw, future.observed, self.network.name, soft, hard, solution, iterations, seconds
        )


def _terms(field: str, terms: Iterable[Term]) -> tuple[Term, ...]:
    if not isinstance(terms, Iterable):
        raise InputError(f"{field} must be a list of terms, not {terms!r}.")
    listed = tuple(terms)
    for term in listed:
        if not isinstance(term, Term):
            raise InputError(f"{field} must hold terms such as Reach(...) and Avoid(obstacle), not {term!r}.")
    return listed
