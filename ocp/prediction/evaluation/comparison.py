"""Scores the raw forecasts of several networks, and the baselines, on the same windows."""

import posixpath
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction import uncertainty
from ocp.prediction.data.corpus import Clip
from ocp.prediction.evaluation import ridge
from ocp.prediction.evaluation.cases import SECOND, Window, cases, long_enough, shared_history
from ocp.prediction.evaluation.lineup import distinct
from ocp.prediction.model import metrics
from ocp.prediction.model.future import Future
from ocp.prediction.model.network import Network
from ocp.prediction.model.state import RATE, SIZE

POSITION_MS = (80, 160, 320, 400, 1000)
ANGLE_MS = (100, 200, 300, 400)
SPACES = ("world", "root_relative")
ZERO, CONSTANT, RIDGE, RECORDINGS = (
    "zero velocity",
    "constant root velocity",
    "ridge regression",
    "recordings",
)
PROBABILITY = 0.9  # of the regions that are checked
REGION_MS = (400, 1000)
_PAPER_RATE = 60  # Hz, at which the paper sums its angle error
_TIMED_WINDOWS = 50

_Measures = dict[str, Any]  # of one method, for one window or stacked over all


def compare(
    networks: Sequence[Network], clips: Sequence[Clip], names: Sequence[str] | None = None
) -> dict[str, Any]:
    """The figures of docs/methods/evaluation.md, ready for JSON. `names` replaces the networks' own."""
    if not networks:
        raise InputError("Give at least one network.")
    labels = distinct(names or [network.name for network in networks], (ZERO, CONSTANT, RIDGE, RECORDINGS))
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
        "region_ms": list(REGION_MS),
        "region_probability": PROBABILITY,
        "networks": labels,
        "methods": methods,
        "recordings": _smoothness_figures(recordings),
        "by_category": _grouped([entry.category for entry, _ in windows], measures),
        "by_subject": _grouped([entry.subject for entry, _ in windows], measures),
        "by_folder": _grouped([posixpath.dirname(entry.file) for entry, _ in windows], measures),
    }


def _score(case: Window, networks: dict[str, Network]) -> dict[str, _Measures]:
    last = case.observed.rotations[-1]
    return {
        RECORDINGS: _smoothness(case, case.truth.positions),
        ZERO: _errors(case, case.zero_velocity(), last),
        CONSTANT: _errors(case, case.constant_velocity(), last),
        RIDGE: _errors(case, ridge.forecast(case.observed), None),
    } | {label: _network_errors(label, network, case) for label, network in networks.items()}


def _errors(case: Window, positions: Floats, rotations: Floats | None) -> _Measures:
    truth = case.truth
    return {
        "world": metrics.position_error(positions, truth.positions),
        "root_relative": metrics.root_relative_error(positions, truth.positions),
        **({} if rotations is None else {"angle": metrics.angle_error(rotations, truth.rotations)}),
        **_smoothness(case, positions),
    }


def _network_errors(label: str, network: Network, case: Window) -> _Measures:
    future = Future(network, case.observed)
    if not np.isfinite(future.states(np.zeros((SECOND, SIZE)))).all():
        raise InputError(f"The network {label} forecasts a value that is not a number.")
    motion = future.raw(SECOND)
    errors = _errors(case, motion.positions, motion.rotations)
    if network.spread is not None:
        radii = uncertainty.radii(future, SECOND, PROBABILITY)[:, : len(JOINTS)]
        inside = metrics.share_inside(motion.positions, radii, case.truth.positions)
        errors |= {"inside": inside, "radius": radii.mean(axis=1)}
    return errors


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
    if "angle" in own:
        figures["angle_rad"] = _at(own["angle"], ANGLE_MS).tolist()
        figures["angle_summed_rad"] = [float(_at(own["angle"], times).sum()) for times in sixtieths]
    if "inside" in own:
        figures["region_holds"] = _at(own["inside"], REGION_MS).tolist()
        figures["region_radius_mm"] = (1000 * _at(own["radius"], REGION_MS)).tolist()
    return figures | {"beats_zero_velocity": beats, **_smoothness_figures(own)}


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
