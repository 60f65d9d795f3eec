"""How much worse a forecast is from a pose estimator's keypoints than from the clean skeleton.

    python validation/keypoint_forecasts.py CORPUS [--split val|test] [--all]

The windows are those of `ocp evaluate`. The keypoints are made from the recordings, with white noise along
each axis and with points dropped at random. Each forecast sees the second before it and nothing else, and
its error is the mean distance of the 21 joints from the clean skeleton's. It fails if COCO-17 with 2 cm of
noise and 5% missing costs more than a factor of 1.3 at 1 s.
"""

import argparse
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

import ocp
from ocp.motion.keypoints import LAYOUTS
from ocp.prediction.data.corpus import Clip, list_recordings, load_clips
from ocp.prediction.evaluation.cases import SECOND, Window, cases, shared_history
from ocp.prediction.lifting.points import POINTS, keypoints_on
from ocp.prediction.model.metrics import position_error

MOST_RATIO = 1.3


@dataclass(frozen=True)
class Estimator:
    """`wild` is the share of points that are 30 cm off, and `drift` noise that lasts about 0.2 s."""

    names: tuple[str, ...] = LAYOUTS["coco"]
    noise: float = 0.02
    missing: float = 0.05
    every: int = 1
    wild: float = 0.0
    drift: float = 0.0
    pinned: bool = False

    def see(self, motion: ocp.Motion, random: np.random.Generator) -> ocp.Keypoints:
        points = keypoints_on(motion, self.names)
        slow = random.normal(0, self.drift, points.shape)
        for frame in range(1, len(slow)):
            slow[frame] = 0.85 * slow[frame - 1] + np.sqrt(1 - 0.85**2) * slow[frame]
        points += slow + random.normal(0, self.noise, points.shape)
        points += (random.random((*points.shape[:2], 1)) < self.wild) * random.normal(0, 0.17, points.shape)
        if self.pinned:
            hips = [self.names.index(f"{side}_hip") for side in ("left", "right")]
            points -= points[:, hips].mean(axis=1, keepdims=True)
        points[random.random(points.shape[:2]) < self.missing] = np.nan
        points[np.arange(len(points))[::-1] % self.every > 0] = np.nan
        return ocp.keypoints(points, names=self.names, time=motion.time, unit="m", up="z", floor=0)


HEADLINE = "COCO-17, 2 cm of noise, 5% missing"
ESTIMATORS = {
    HEADLINE: Estimator(),
    "no noise, none missing": Estimator(noise=0, missing=0),
    "with toes, as Halpe-26 has": Estimator(POINTS),
    "4 cm of noise, 20% missing": Estimator(noise=0.04, missing=0.2),
    "at 10 Hz": Estimator(every=3),
    "2% of points 30 cm off": Estimator(wild=0.02),
    "1 cm of noise, and 2 cm that lasts 0.2 s": Estimator(noise=0.01, drift=0.02),
    "centred on the hips": Estimator(pinned=True),
}


def errors(predictor: ocp.Predictor, windows: Sequence[Window], estimator: Estimator | None) -> list[float]:
    """Mean errors in mm now, at 0.4 s and at 1 s; constant velocity's at 1 s; refusals; ms a history."""
    random, rows, refused, spent = np.random.default_rng(0), [], 0, 0.0
    for window in windows:
        observed, shift = window.observed, np.zeros(3)
        if estimator is not None:
            seen, started = estimator.see(observed, random), time.process_time()
            shift = observed.root_positions[-1] * (1, 1, 0) * estimator.pinned
            try:
                observed = predictor.history(seen)
            except ocp.InputError:
                refused += 1
                continue
            spent += time.process_time() - started
        forecast, truth = predictor.extend(observed).positions + shift, window.truth.positions
        steady = Window(window.category, observed, window.truth).constant_velocity() + shift
        ours = np.stack([observed.positions[-1] + shift, forecast[11], forecast[-1], steady[-1]])
        rows.append(position_error(ours, np.stack([window.observed.positions[-1], *truth[[11, -1, -1]]])))
    return [*(1000 * np.mean(rows, axis=0)), refused, 1000 * spent / len(rows)]


def report(predictor: ocp.Predictor, clips: Sequence[Clip], names: Sequence[str], every: int = 1) -> bool:
    windows = list(cases(clips, shared_history([predictor.network]), SECOND))[::every]
    print(f"{len(windows)} windows, network {predictor.network.name}. Errors in mm.\n")
    print("| Input | Now | At 0.4 s | At 1 s | Ratio at 1 s | Constant velocity at 1 s | Refused | ms |")
    print("|---" * 8 + "|")
    found = {}
    for name in ("clean skeleton", *names):
        now, soon, found[name], steady, refused, cost = errors(predictor, windows, ESTIMATORS.get(name))
        ratio = found[name] / found["clean skeleton"]
        cells = f"{now:.0f} | {soon:.0f} | {found[name]:.0f} | {ratio:.2f} | {steady:.0f}"
        print(f"| {name} | {cells} | {refused} | {cost:.1f} |", flush=True)
    return found[HEADLINE] <= MOST_RATIO * found["clean skeleton"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", help="a folder of recordings with an index.csv")
    parser.add_argument("--split", default="val", choices=("val", "test"))
    parser.add_argument("--network", default="vred")
    parser.add_argument("--all", action="store_true", help="also score better and worse estimators")
    parser.add_argument("--every", type=int, default=1, metavar="N", help="score only every Nth window")
    given = parser.parse_args()
    entries = [entry for entry in list_recordings(given.corpus) if entry.split == given.split]
    clips = list(load_clips(given.corpus, entries, ocp.read, print))
    names = list(ESTIMATORS) if given.all else [HEADLINE]
    return not report(ocp.Predictor(given.network), clips, names, given.every)


if __name__ == "__main__":
    sys.exit(main())
