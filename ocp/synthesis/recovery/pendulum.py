"""A linear inverted pendulum that steps to its capture point. It ranks the ways to step, and sketches them.

Places on the floor are complex numbers. The capture point is the centre of mass plus its velocity over ω:
whoever presses there comes to rest, and it runs away from any other centre of pressure.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.synthesis.tasks.common import ankle_offset

_TICK = 0.01  # s
_LONGEST, _WIDEST, _ACROSS = 1.15, 0.75, 0.4  # leg lengths: of a step ahead, to the side and across
_AHEAD_OF_ANKLE, _SOLE = 0.15, complex(0.33, 0.14)  # foot lengths: a sole's middle, and half its extent


@dataclass(frozen=True)
class Swing:
    side: str
    lift: float
    landing: float


@dataclass(frozen=True, eq=False)
class Sketch:
    """The centre of mass's `path` at `times`, and the ankle's place at the end of each swing."""

    times: Floats
    path: np.ndarray
    places: list[complex]
    is_caught: bool


def stepping(
    body: Body, start: complex, kick: complex, times: tuple[float, float, float], swings: Sequence[Swing]
) -> Sketch:
    """From rest at `start`. `times` are those of the `kick` (m/s), of the answer to it, and of the end."""
    rate, foot = math.sqrt(body.gravity / (1.05 * body.leg_length)), body.dimensions["foot"]
    feet = {side: 1j * ankle_offset(body, side) for side in ("right", "left")}
    ticks, centre, capture = np.arange(0, times[2] + _TICK / 2, _TICK), start, start
    path, places = [], list[complex]()
    for time in ticks:
        capture += kick / rate * (time <= times[0] < time + _TICK)
        swing = swings[len(places)] if len(places) < len(swings) else None
        if swing is not None and time >= swing.landing:
            feet[swing.side] = _landing(body, swing.side, capture, feet)
            places.append(feet[swing.side])
        lifted = swing.side if swing is not None and swing.lift <= time < swing.landing else None
        soles = [place + _AHEAD_OF_ANKLE * foot for side, place in feet.items() if side != lifted]
        aim = capture + 1.5 * (capture - np.mean(soles)) * (swing is None)
        pressure = (
            _nearest(aim, soles, foot)
            if time >= times[1]
            else min(start.real, _AHEAD_OF_ANKLE * foot) + 1j * start.imag
        )
        path.append(centre)
        centre += rate * _TICK * (capture - centre)
        capture += rate * _TICK * (capture - pressure)
    return Sketch(ticks, np.array(path), places, abs(capture - pressure) < 0.05)


def _nearest(point: complex, soles: Sequence[complex], foot: float) -> complex:
    """Of the area that the soles span."""
    line = soles[-1] - soles[0]
    along = min(max(((point - soles[0]) * line.conjugate()).real / max(abs(line) ** 2, 1e-9), 0), 1)
    off, half = point - soles[0] - along * line, _SOLE * foot
    inside = complex(min(max(off.real, -half.real), half.real), min(max(off.imag, -half.imag), half.imag))
    return soles[0] + along * line + inside


def _landing(body: Body, side: str, capture: complex, feet: dict[str, complex]) -> complex:
    """A little beyond the capture point, as far as the leg reaches and the other one leaves room."""
    leg, outwards = body.leg_length, -1 if side == "right" else 1
    other = feet["left" if side == "right" else "right"]
    step = 1.1 * (capture - _AHEAD_OF_ANKLE * body.dimensions["foot"] - other)
    ahead, out = step.real / leg, outwards * step.imag / leg + 0.03
    if out < -0.05:  # a cross-over, which passes in front unless the fall is backwards
        ahead = min(ahead, -0.33) if ahead < -0.15 else max(ahead, 0.33)
    elif abs(ahead) < 0.33:
        out = max(out, 0.15)
    size = max(math.hypot(ahead / _LONGEST, out / (_WIDEST if out > 0 else _ACROSS)), 1)
    return other + leg * complex(ahead, outwards * out) / size
