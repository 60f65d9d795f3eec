"""What `RateLimits` costs.

    python validation/benchmarks/refinement.py DATA/corpus

Only the validation subjects are read. Times are processor times on one thread.
"""

import sys
import time
from contextlib import suppress

import numpy as np
import threadpoolctl

import ocp
from ocp.motion.humanoid.joints import JOINTS
from ocp.prediction.data.corpus import Clip, list_recordings, load_clips
from ocp.prediction.evaluation.cases import HAND, SECOND, Window, cases
from ocp.prediction.forecast import Forecast

WINDOWS = 20


def random_windows(clips: list[Clip]) -> list[Window]:
    """One from each of some clips, so that long recordings count no more than short ones."""
    rng = np.random.default_rng(0)
    by_clip = [found for clip in clips if (found := list(cases([clip], SECOND, SECOND)))]
    return [
        by_clip[index][rng.integers(len(by_clip[index]))] for index in rng.permutation(len(by_clip))[:WINDOWS]
    ]


def print_rate_limits(windows: list[Window]) -> None:
    predictor, limits = ocp.Predictor(), ocp.RateLimits()
    print("| Goal of the right wrist | Past a bound without the term | Solved within the bounds ", end="")
    print("| Median, s | Longest, s |\n" + "|---" * 5 + "|")

    def is_within(forecast: Forecast) -> bool:
        return all(
            peak.share <= 1 for peak in limits.peaks(predictor.network, forecast.observed, forecast.motion)
        )

    for name, frames, rise in (
        ("where it was recorded after 1 s", SECOND, 0.0),
        ("0.5 m above where it was recorded after 0.33 s", SECOND // 3, 0.5),
    ):
        past, solved, seconds = 0, 0, []
        for case in windows:
            point = case.truth.positions[frames - 1, JOINTS.index(HAND)] + (0, 0, rise)
            goal = ocp.Reach(HAND, tuple(point), at=frames / SECOND)
            with suppress(ocp.NoSolutionError):
                past += not is_within(predictor.extend(case.observed, constraints=[goal]))
            started = time.process_time()
            with suppress(ocp.NoSolutionError):
                solved += is_within(predictor.extend(case.observed, constraints=[goal, limits]))
            seconds.append(time.process_time() - started)
        print(f"| {name} | {past} | {solved} | {np.median(seconds):.2f} | {max(seconds):.1f} |", flush=True)


def main(folder: str) -> None:
    entries = [entry for entry in list_recordings(folder) if entry.split == "val"]
    clips = list(load_clips(folder, entries, ocp.read, lambda message: print(message, file=sys.stderr)))
    with threadpoolctl.threadpool_limits(1):
        print_rate_limits(random_windows(clips))


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
