"""Runs the network, the refinements and the baselines on every window, and averages their errors."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ocp.arrays import Floats
from ocp.errors import OcpError
from ocp.motion import Motion
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.data.corpus import Clip
from ocp.prediction.evaluation.cases import HAND, SECOND, Window, cases, long_enough, shared_history
from ocp.prediction.evaluation.comparison import PROBABILITY, REGION_MS
from ocp.prediction.model.metrics import foot_skate, key_joint_error, share_inside
from ocp.prediction.model.state import RATE
from ocp.prediction.predictor import Predictor
from ocp.prediction.terms import Avoid, Floor, NoSkate, Reach, Term

WALKING, REACHING = "walk", "reach"
_COLUMNS = 8
_MOST_SLOW_CASES = 100  # for the refinements that take tenths of a second each


@dataclass(eq=False)
class _Trial:
    """What each method forecast for one case. A failed refinement counts as the raw forecast."""

    case: Window
    predictor: Predictor
    forecasts: dict[str, Floats] = field(default_factory=dict)
    failed: set[str] = field(default_factory=set)
    inside: Floats | None = None  # the share of the true joints in the regions with a goal, by frame

    def __post_init__(self) -> None:
        self.horizon = len(self.case.truth.time) / RATE
        self.raw = self.predictor.extend(self.case.observed, self.horizon).motion
        self.goal = Reach(HAND, tuple(self.case.hand_goal))
        self.forecasts |= {
            "zero velocity": self.case.zero_velocity(),
            "constant root velocity": self.case.constant_velocity(),
            "network": self.raw.positions,
        }

    def refine(
        self,
        method: str,
        constraints: Sequence[Term],
        costs: Sequence[Term] = (),
        *,
        plain: bool = False,
        regions: bool = False,
    ) -> Motion:
        predictor = (
            Predictor(self.predictor.network, plain_cost=True, max_deviation=math.inf)
            if plain
            else self.predictor
        )
        try:
            forecast = predictor.extend(
                self.case.observed, self.horizon, costs=costs, constraints=constraints
            )
            motion = forecast.motion
            if regions and predictor.network.spread is not None:
                radii = forecast.radius(probability=PROBABILITY)
                self.inside = share_inside(motion.positions, radii, self.case.truth.positions)
        except OcpError:
            motion = self.raw
            self.failed.add(method)
        self.forecasts[method] = motion.positions
        return motion


def score(
    predictor: Predictor, clips: Sequence[Clip], say: Callable[[str], None], history: int | None = None
) -> dict[str, Any]:
    """Without the categories "walk" and "reach", every window is refined."""
    history = history or shared_history([predictor.network])
    short = [_Trial(case, predictor) for case in cases(long_enough(clips, history), history, SECOND)]
    aimed = [trial for trial in short if trial.case.category in (WALKING, REACHING)] or short
    say(f"Refining {len(aimed)} of {len(short)} one-second windows with a goal.")
    sample = _some(aimed)
    for trial in aimed:
        trial.refine("with goal", [trial.goal], regions=trial in sample)
    for trial in sample:
        trial.refine("with goal, plain cost", [trial.goal], plain=True)
    walks = [clip for clip in clips if clip.entry.category == WALKING] or clips
    long = [_Trial(case, predictor) for case in cases(walks, history, 2 * SECOND)]
    say(f"Refining {len(long)} two-second windows with a goal.")
    for trial in long:
        trial.refine("with goal", [trial.goal])

    say("Refining around obstacles.")
    blocked = _some([(trial, sphere) for trial in long if (sphere := trial.case.obstacle_for(trial.raw))])
    clear = dict.fromkeys(["with obstacle", "with goal and obstacle"], 0)
    for trial, sphere in blocked:
        avoid = Avoid(sphere)
        for method, terms in zip(clear, ([avoid], [trial.goal, avoid]), strict=True):
            clear[method] += bool(avoid.clearance(trial.refine(method, terms)).min() >= 0)
    say("Refining against foot skate.")
    planted = _some([trial for trial in aimed if trial.case.category == WALKING] or aimed)
    for trial in planted:
        trial.refine("with goal, floor and no-skate", [trial.goal], [Floor(), NoSkate()])

    categories = sorted({trial.case.category for trial in short} - {""})
    groups = {"all": short, "walk and reach" if aimed is not short else "all": aimed}
    groups |= {name: [trial for trial in short if trial.case.category == name] for name in categories}
    if len(sample) < len(aimed):
        groups["a sample, with the paper's cost"] = sample
    inside = [trial.inside for trial in sample if trial.inside is not None]
    holds = (
        np.mean(inside, axis=0)[[round(ms * RATE / 1000) - 1 for ms in REGION_MS]].tolist()
        if inside
        else None
    )
    longer = {
        "walk" if walks is not clips else "all": long,
        "with obstacles": [trial for trial, _ in blocked],
    }
    hand = JOINTS.index(HAND)
    misses = [
        np.linalg.norm(trial.forecasts["with goal"][-1, hand] - trial.case.hand_goal) for trial in aimed
    ]
    skate = {
        method: [t.forecasts[method] for t in planted]
        for method in ("network", "with goal", "with goal, floor and no-skate")
    }
    skate["recordings"] = [trial.case.truth.positions for trial in planted]
    return {
        "table_1": {name: _table(trials) for name, trials in groups.items()},
        "table_2": {name: _table(trials) for name, trials in longer.items() if trials},
        "goal": {"windows": len(aimed), "worst_miss": float(max(misses)), "region_holds": holds},
        "obstacles": {"windows": len(blocked), "clear": clear},
        "foot_skate": {
            "windows": len(planted),
            "speed": {
                method: float(np.mean([foot_skate(path) for path in paths]))
                for method, paths in skate.items()
            },
        },
    }


def _some(items: list[Any]) -> list[Any]:
    return items[:: max(-(-len(items) // _MOST_SLOW_CASES), 1)]


def _table(trials: Sequence[_Trial]) -> dict[str, Any]:
    """Mean errors in metres at eight even times, for the methods that were run on all these trials."""
    methods = [method for method in trials[0].forecasts if all(method in trial.forecasts for trial in trials)]
    truth, horizon = np.array([trial.case.truth.positions for trial in trials]), trials[0].horizon
    paths = {method: np.array([trial.forecasts[method] for trial in trials]) for method in methods}
    times, hand = np.arange(1, _COLUMNS + 1) * horizon / _COLUMNS, JOINTS.index(HAND)

    def at_times(errors: Floats) -> list[float]:
        return np.interp(times, np.arange(1, truth.shape[1] + 1) / RATE, errors.mean(axis=0)).tolist()

    body = {method: at_times(key_joint_error(path, truth)) for method, path in paths.items()}
    if "with goal" in paths:
        paths["interpolation"] = np.array([trial.case.interpolation() for trial in trials])
    wrist = {
        method: at_times(np.linalg.norm(path - truth, axis=3)[..., hand]) for method, path in paths.items()
    }
    failed = {
        method: sum(method in trial.failed for trial in trials)
        for method in methods
        if method.startswith("with")
    }
    return {
        "windows": len(trials),
        "ms": (1000 * times).tolist(),
        "body": body,
        "wrist": wrist,
        "failed": failed,
    }
