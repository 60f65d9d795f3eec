"""Scores the raw forecasts of several networks, and the baselines, on the same windows."""

import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion import Motion
from ocp.prediction.data.corpus import Clip
from ocp.prediction.evaluation.cases import SECOND, Window, cases, long_enough, shared_history
from ocp.prediction.evaluation.lineup import distinct
from ocp.prediction.model import metrics
from ocp.prediction.model.future import Future
from ocp.prediction.model.network import Network
from ocp.prediction.model.state import RATE, SIZE

POSITION_MS = (80, 160, 320, 400, 1000)
ANGLE_MS = (100, 200, 300, 400)
SPACES = ("world", "root_relative")
ZERO, CONSTANT, RECORDINGS = "zero velocity", "constant root velocity", "recordings"
_PAPER_RATE = 60  # Hz, at which the paper sums its angle error
_TIMED_WINDOWS = 50

_Measures = dict[str, Any]  # of one method, for one window or stacked over all


def compare(
    networks: Sequence[Network], clips: Sequence[Clip], names: Sequence[str] | None = None
) -> dict[str, Any]:
    """The figures that docs/evaluation.md defines, ready for JSON. `names` replaces the networks' own."""
    if not networks:
        raise InputError("Give at least one network.")
    labels = distinct(names or [network.name for network in networks], (ZERO, CONSTANT, RECORDINGS))
    named, history = dict(zip(labels, networks, strict=True)), shared_history(networks)
    windows = [
        (clip.entry, case) for clip in long_enough(clips, history) for case in cases([clip], history, SECOND)
    ]
    scored = [_score(case, named) for _, case in windows]
    measures = {
        method: {key: np.array([window[method][key] for window in scored]) for key in first}
        for method, first in scored[0].items()
    }
    recordings = measures.pop(RECORDINGS)
    methods = {method: _figures(own, measures[ZERO]) for method, own in measures.items()}
    timed = [case for _, case in windows[:: -(-len(windows) // _TIMED_WINDOWS)]]
    for (label, network), latency in zip(named.items(), _latencies(networks, timed), strict=True):
        methods[label] |= {
            "latency_ms": latency,
            "file_mb": network.file_bytes / 1e6,
            "weights": network.weights,
        }
    return {
        "windows": len(windows),
        "history": history,
        "position_ms": list(POSITION_MS),
        "angle_ms": list(ANGLE_MS),
        "networks": labels,
        "methods": methods,
        "recordings": _smoothness_figures(recordings),
        "by_category": _grouped([entry.category for entry, _ in windows], measures),
        "by_subject": _grouped([entry.subject for entry, _ in windows], measures),
    }


def _score(case: Window, networks: dict[str, Network]) -> dict[str, _Measures]:
    truth, last = case.truth, case.observed.rotations[-1]
    forecasts = {ZERO: (case.zero_velocity(), last), CONSTANT: (case.constant_velocity(), last)}
    for label, network in networks.items():
        motion = _forecast(label, network, case)
        forecasts[label] = motion.positions, motion.rotations
    return {RECORDINGS: _smoothness(case, truth.positions)} | {
        method: {
            "world": metrics.position_error(positions, truth.positions),
            "root_relative": metrics.root_relative_error(positions, truth.positions),
            "angle": metrics.angle_error(rotations, truth.rotations),
            **_smoothness(case, positions),
        }
        for method, (positions, rotations) in forecasts.items()
    }


def _forecast(label: str, network: Network, case: Window) -> Motion:
    future = Future(network, case.observed)
    if not np.isfinite(future.states(np.zeros((SECOND, SIZE)))).all():
        raise InputError(f"The network {label} forecasts a value that is not a number.")
    return future.raw(SECOND)


def _smoothness(case: Window, positions: Floats) -> _Measures:
    return {
        "jump_mm": 1000 * metrics.jump(case.observed.positions, positions),
        "velocity_jump_m_s": metrics.velocity_jump(case.observed.positions, positions),
        "foot_skate_m_s": metrics.foot_skate(positions),
    }


def _smoothness_figures(measures: _Measures) -> dict[str, float]:
    return {key: float(values.mean()) for key, values in measures.items() if values.ndim == 1}


def _at(errors: Floats, ms: Sequence[float] | Floats) -> Floats:
    """The mean of errors (windows, frames) at these times after the last observed frame, which has none."""
    return np.asarray(np.interp(ms, 1000 * np.arange(SECOND + 1) / RATE, [0, *errors.mean(axis=0)]))


def _figures(own: _Measures, zero: _Measures) -> dict[str, Any]:
    figures: dict[str, Any] = {}
    beats = {}
    for space in SPACES:
        errors, still = (1000 * _at(measures[space], POSITION_MS) for measures in (own, zero))
        figures[f"{space}_mm"] = errors.tolist()
        # Below a nanometre, the ratio would be one of rounding errors.
        figures[f"{space}_ratio"] = [
            float(error / base) if base > 1e-6 else None for error, base in zip(errors, still, strict=True)
        ]
        beats[space] = bool((errors < still - 1e-6).all())
    sixtieths = [1000 * np.arange(1, ms * _PAPER_RATE // 1000 + 1) / _PAPER_RATE for ms in ANGLE_MS]
    return figures | {
        "beats_zero_velocity": beats,
        "angle_rad": _at(own["angle"], ANGLE_MS).tolist(),
        "angle_summed_rad": [float(_at(own["angle"], times).sum()) for times in sixtieths],
        **_smoothness_figures(own),
    }


def _grouped(groups: Sequence[str], measures: dict[str, _Measures]) -> dict[str, Any]:
    members = {name: np.array([group == name for group in groups]) for name in sorted(set(groups) - {""})}
    return {
        name: {
            "windows": int(chosen.sum()),
            "methods": {
                method: {
                    f"{space}_mm": (1000 * _at(own[space][chosen], POSITION_MS)).tolist() for space in SPACES
                }
                for method, own in measures.items()
            },
        }
        for name, chosen in members.items()
    }


def _latencies(networks: Sequence[Network], timed: Sequence[Window]) -> list[float]:
    """Median milliseconds. The networks take turns, so that a busy spell slows them all alike."""

    def seconds(network: Network, case: Window) -> float:
        Future(network, case.observed).raw(SECOND)  # or it would pay for the others' use of the cache
        started = time.perf_counter()
        Future(network, case.observed).raw(SECOND)
        return time.perf_counter() - started

    times = [[seconds(network, case) for network in networks] for case in timed]
    return [1000 * float(median) for median in np.median(times, axis=0)]
