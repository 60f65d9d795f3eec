"""Keeps joints from turning faster, or more abruptly, than in the network's training set."""

from dataclasses import KW_ONLY, dataclass
from functools import partial

import casadi as ca
import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, check_name, check_number
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS
from ocp.nlp.diagnosis import Violation
from ocp.prediction.model.network import Network
from ocp.prediction.model.rates import joint_rates
from ocp.prediction.model.state import RATE
from ocp.prediction.refinement.problem import Refinement
from ocp.prediction.terms.soft_minimum import keep_positive
from ocp.prediction.terms.symbolic_rates import symbolic_rates
from ocp.prediction.terms.term import Term

_RATES, _UNITS = ("velocity", "acceleration"), ("rad/s", "rad/s²")
_SOFTNESS = 0.05  # of a bound
# Training recordings lock some axes, such as the chest's twist, that people do turn about.
_TIGHTEST = np.array([1.2, 40.0])[:, None, None]  # rad/s, rad/s²
_RECENT = 3  # observed frames that can widen a band
_EASING = 0.5  # s in which a widened band closes again


@dataclass(frozen=True)
class Peak:
    """Where a `rate` is largest for its bound. It is `share` times the bound, and `excess` beyond it."""

    rate: str
    joint: str
    axis: str
    time: float
    share: float
    excess: float
    unit: str
    frames_past: int


@dataclass(frozen=True)
class RateLimits(Term):
    """Each joint's angular velocity and acceleration stay within the bounds that the network stores.

    Those are percentiles of its training set, and no tighter than 1.2 rad/s and 40 rad/s². As a cost, weight
    ∫ Σ excess² dt, with each excess a share of its bound. Nobody slows down at once, so a band that one of
    the last three observed frames is outside of starts wider by that excess, on both sides, and closes in
    half a second. The constraint is a soft minimum, so a peak usually ends a few percent inside its bound.
    The pelvis's position is not limited.

    Args:
        scale: a factor on the bounds, from 0.01 to 100.
        only: "velocity" or "acceleration" leaves the other free.
        weight: the factor of the cost.
    """

    scale: float = 1.0
    _: KW_ONLY
    only: str | None = None
    weight: float = 1000.0

    def __post_init__(self) -> None:
        check_number("scale", self.scale, 0.01, 100)
        check_number("weight", self.weight, 0)
        if self.only is not None:
            check_name("choice for `only`", self.only, _RATES)

    def peaks(self, network: Network, observed: Motion, motion: Motion) -> list[Peak]:
        """One for each rate that is limited, in a `motion` that follows `observed`."""
        rates = joint_rates(np.concatenate([observed.rotations[-2:], motion.rotations]))
        lower, upper = self._bounds(network, observed, len(rates))
        shares, excess = np.maximum(rates / lower, rates / upper), np.maximum(lower - rates, rates - upper)
        found = []
        for order in self._orders:
            own = shares[:, order]
            frame, joint, axis = place = np.unravel_index(own.argmax(), own.shape)
            where = _RATES[order], JOINTS[joint], "xyz"[axis], float(motion.time[frame])
            size = float(own[place]), float(excess[:, order][place]), _UNITS[order]
            found.append(Peak(*where, *size, int((own > 1).any(axis=(1, 2)).sum())))
        return found

    def add_cost(self, refinement: Refinement) -> None:
        refinement.allow_nudges()
        excess = ca.fmax(self._shares(refinement) - 1, 0)
        refinement.add_cost("RateLimits", self.weight / RATE * ca.sumsqr(excess))

    def add_constraint(self, refinement: Refinement) -> None:
        refinement.allow_nudges()
        gaps, diagnose = 1 - self._shares(refinement), partial(self.broken, refinement)
        keep_positive(refinement, "RateLimits", gaps, _SOFTNESS, "of a bound", diagnose)

    def broken(self, refinement: Refinement, motion: Motion) -> list[Violation]:
        return [
            Violation(
                "RateLimits",
                f"{peak.rate} of {peak.joint} about {peak.axis}",
                peak.time,
                peak.excess,
                peak.unit,
                peak.frames_past,
            )
            for peak in self.peaks(refinement.future.network, refinement.future.observed, motion)
            if peak.share > 1
        ]

    @property
    def _orders(self) -> list[int]:
        return [order for order, rate in enumerate(_RATES) if self.only in (None, rate)]

    def _bounds(self, network: Network, observed: Motion, steps: int) -> tuple[Floats, Floats]:
        """Lower and upper, each (steps, 2, 21, 3). Zero lies between them."""
        if network.rates is None:
            raise InputError(
                f"RateLimits needs the joint rates of the training set, and the network {network.name} "
                "stores none. A network that `ocp train` writes has them."
            )
        lower = self.scale * np.minimum(network.rates.lower, -_TIGHTEST)
        upper = self.scale * np.maximum(network.rates.upper, _TIGHTEST)
        recent = joint_rates(observed.rotations[-_RECENT - 2 :])
        past = np.maximum(lower - recent, recent - upper).max(axis=0).clip(0)
        room = np.maximum(1 - np.arange(steps) / (_EASING * RATE), 0)[:, None, None, None] * past
        return lower - room, upper + room

    def _shares(self, refinement: Refinement) -> ca.MX:
        """(any number, steps): each rate over the bound on its side of zero."""
        future = refinement.future
        bounds = self._bounds(future.network, future.observed, refinement.steps)
        lower, upper = (ca.DM(part[:, self._orders].reshape(refinement.steps, -1).T) for part in bounds)
        both = symbolic_rates(ca.horzcat(ca.DM(future.history[-2:].T), refinement.states))
        rates = ca.vertcat(*(both[order] for order in self._orders))
        return ca.fmax(rates / lower, rates / upper)
