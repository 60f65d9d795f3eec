"""From a recording to a forecast."""

from collections.abc import Iterable
from dataclasses import fields
from typing import Any

import numpy as np

from ocp.api.recordings import AnyRecording, recording_of
from ocp.errors import InputError, check_flag, check_whole
from ocp.files.disk import AnyPath
from ocp.formats.name_map import NameMap, as_name_map
from ocp.interrupts import interruptible
from ocp.motion import Motion, Table
from ocp.motion.keypoints import Keypoints
from ocp.planning.scene_file import Scene, scene_of
from ocp.prediction.forecast import MOST_SAMPLES, Forecast
from ocp.prediction.predictor import Predictor
from ocp.prediction.stream import Observation
from ocp.prediction.terms import Term
from ocp.results.forecast.result import Prediction

HORIZON = 1.0  # s


@interruptible
def predict(
    recording: AnyRecording,
    *,
    at: float,
    horizon: float | None = None,
    network: AnyPath = "vred",
    costs: Iterable[Term] = (),
    constraints: Iterable[Term] = (),
    scene: Scene | AnyPath | None = None,
    search: bool = False,
    name_map: NameMap | None = None,
    samples: int = 0,
    physical: bool = False,
    mass: float | None = None,
    sex: str = "male",
) -> Any:  # a union would fail the type checks of every program that expects a Prediction
    """Forecast the near future of a recording from one second of it, as a `Prediction`.

    Raises `InputError` for input that cannot be used, and `NoSolutionError` if no plausible motion meets the
    constraints.

    Args:
        recording: a skeleton's motion, keypoints, markers or a result, or a file with one.
        at: the last moment that is seen, in seconds on the recording's clock.
        horizon: how far ahead, in seconds, up to 10. By default the scene's, or else 1.
        network: "vred", "bidirectional", "transformer", "dct-mlp", or an ONNX file that `train` wrote.
        costs: terms such as `Reach`, `Avoid`, `Floor`, `NoSkate` and `RateLimits`, each counted by its
            weight.
        constraints: such terms that must hold.
        scene: a `Scene` or its file, whose terms join those. Its person and robot are not used.
        search: whether to end when the goals are likeliest to be reached, by `horizon` at the latest.
        name_map: a mapping or a TOML file, from our names of joints or landmarks to the recording's.
        samples: how many futures to sample and keep, up to 1000.
        physical: whether a body then follows the forecast within its physics. What comes back is a `Result`,
            with torques and ground forces, that starts at `at`.
        mass: of that body, in kg.
        sex: of that body, "male" or "female".
    """
    known = Scene() if scene is None else scene_of(scene)
    costs, constraints = _joined(costs, known.costs), _joined(constraints, known.constraints)
    if horizon is None:
        horizon = known.horizon or HORIZON
    name_map, samples = as_name_map(name_map), check_whole("samples", samples, 0, MOST_SAMPLES)
    _check_physical(physical, mass, samples)
    predictor, motion = Predictor(network, name_map=name_map), observation_of(recording)
    seen = observe(predictor, motion, at)

    def forecasting(costs: Iterable[Term], constraints: Iterable[Term]) -> Prediction:
        forecast = predictor.extend(seen, horizon, costs=costs, constraints=constraints, search=search)
        values = {field.name: getattr(forecast, field.name) for field in fields(Forecast)}
        values |= {
            "samples": forecast.sample(samples) if samples else None,
            "notes": seen.source.notes if seen.source else (),
        }
        return Prediction(**values, _recording=motion, _name_map=name_map, _search=search)

    if mass is None:
        return forecasting(costs, constraints)
    from ocp.api.physical_forecast import physical_forecast  # the body and its solver are slow to load

    return physical_forecast(forecasting, costs, constraints, mass, sex)


def _check_physical(physical: bool, mass: float | None, samples: int) -> None:
    if check_flag("physical", physical) and mass is None:
        raise InputError("A physical forecast needs the person's mass in kg (--mass).")
    if mass is not None and not physical:
        raise InputError("Only a physical forecast uses the mass: add physical=True (--physical).")
    if physical and samples:
        raise InputError("Sampled futures are not physical. Ask for samples or physical, not both.")


def observation_of(given: AnyRecording) -> Observation:
    """A skeleton's motion, keypoints or markers. Keypoints keep their own clock."""
    recording = given if isinstance(given, Keypoints) else recording_of(given)
    if isinstance(recording, Table):
        name = (recording.source and recording.source.path) or "The recording"
        raise InputError(f"{name} holds a table, and predicting needs a skeleton, keypoints or markers.")
    return recording


def observe(predictor: Predictor, motion: Observation, at: float | None) -> Motion:
    """The history that the network reads, with advice if a lone stride is too short for it."""
    try:
        return predictor.history(motion, at)
    except InputError as error:
        if not (isinstance(motion, Motion) and _is_one_stride(motion)):
            raise
        raise InputError(
            f"{error} It is one stride of a periodic gait: `ocp.repeat_stride` makes it as long as you like, "
            "and `ocp synthesize walk` gives several steps."
        ) from None


def _joined(terms: Iterable[Term], more: Iterable[Term]) -> Iterable[Term]:
    return (*terms, *more) if isinstance(terms, Iterable) else terms  # the predictor names the mistake


def _is_one_stride(motion: Motion) -> bool:
    if not 0 < len(motion.time) < 2 * motion.fps:
        return False
    travel = np.linalg.norm(motion.root_positions[-1] - motion.root_positions[0])
    return bool(travel > 0.1 and np.allclose(motion.rotations[0], motion.rotations[-1], atol=1e-6))
