"""Tracking's speed against another checkout, and how its time and memory grow with the recording.

    python validation/benchmarks/tracking.py [--against CHECKOUT] [--minutes 10]

The recording is a synthesized stride, repeated, on 25 markers at 100 Hz with 1 mm of noise. Each case is
tracked
in a fresh process on one thread, and timed in processor seconds. `git worktree add ../first fd59d72` makes a
checkout of the first release.
"""

import argparse
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.interpolate import make_interp_spline

import ocp

HERE = Path(__file__).resolve().parents[2]
NAMES = {"C7": "c7", "CLAV": "notch", "STRN": "sternum"}
PAIRS = {"ASI": "asis", "PSI": "psis", "THI": "thigh", "KNE": "knee", "TIB": "shank", "ANK": "ankle"}
PAIRS |= {"HEE": "heel", "TOE": "toe", "SHO": "shoulder", "ELB": "elbow", "WRI": "wrist"}
NAMES |= {
    side[0].upper() + name: f"{side}_{kind}" for side in ("right", "left") for name, kind in PAIRS.items()
}
LEAST_GAIN, MOST_GROWTH = 3.0, 1.25


def measure(path: str) -> None:
    markers, track = ocp.Markers(tuple(NAMES), 100.0, np.load(path)), ocp.track
    started = time.process_time()
    track(markers, mass=73, progress=False)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(time.process_time() - started, peak / (1e6 if sys.platform == "darwin" else 1e3))


def walk(gait: ocp.Result, seconds: float) -> np.ndarray:
    from ocp.identification.landmarks import sites  # which the other checkout may lack

    worn = [sites()[landmark] for landmark in NAMES.values()]
    frames = gait.body.placements(gait.q, [site.link for site in worn])
    stride = np.einsum("tpij,pj->tpi", frames, [(*site.place(gait.body.dimensions), 1) for site in worn])[
        ..., :3
    ]
    laps, within = np.divmod(np.arange(round(100 * seconds) + 1) / 100, gait.time[-1])
    points = make_interp_spline(gait.time, stride)(within) + laps[:, None, None] * (stride[-1] - stride[0])
    return points + np.random.default_rng(0).normal(scale=0.001, size=points.shape)


def run(checkout: Path, path: Path) -> list[float]:
    environment = os.environ | {
        "PYTHONPATH": str(checkout),
        "OMP_NUM_THREADS": "1",
        "OPENBLAS_NUM_THREADS": "1",
    }
    done = subprocess.run(
        [sys.executable, __file__, "--measure", str(path)],
        env=environment,
        capture_output=True,
        text=True,
        check=True,
    )
    return [float(word) for word in done.stdout.split()]


def main(against: Path | None, minutes: float) -> bool:
    gait, missed, rows = ocp.synthesize(ocp.tasks.gait(ocp.Body()), progress=False), False, []
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch) / "walk.npy"
        for length in (2, 10, 60 * minutes):
            np.save(path, walk(gait, length))
            seconds, megabytes = run(HERE, path)
            rows.append((length, seconds, megabytes))
            line = f"{length:5.0f} s of markers: {seconds:6.1f} s, {megabytes:.0f} MB"
            if against and length <= 10:
                gain = run(against.resolve(), path)[0] / seconds
                missed |= gain < LEAST_GAIN
                line += f"; {gain:.1f} times as fast as {against}"
            print(line, flush=True)
    growth = np.divide(rows[-1], rows[-2])
    print("{:.1f} times the length takes {:.1f} times the time and {:.1f} times the memory.".format(*growth))
    return missed or bool(growth[1:].max() > MOST_GROWTH * growth[0])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--against", type=Path, help="another checkout to compare with")
    parser.add_argument("--minutes", type=float, default=10, help="the longest recording")
    parser.add_argument("--measure", help=argparse.SUPPRESS)
    options = parser.parse_args()
    sys.exit(measure(options.measure) if options.measure else main(options.against, options.minutes))
