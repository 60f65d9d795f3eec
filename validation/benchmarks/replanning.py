"""Warm replans against the first release's cold plan, on the example scenes, in processor seconds.

    python validation/benchmarks/replanning.py RELEASED

RELEASED is a checkout of commit fd59d72. Both look four seconds ahead, from the same synthesized walk. A
replan includes taking in the new frames and forecasting the person. The problems differ: the cold plan also
bends the person's forecast, and a replan moves the robot only. It fails if the mean ratio is below 8.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

import ocp
from ocp.motion.cutting import cut
from ocp.resources import data_file

LEAST_RATIO = 8.0
SEEN, EVERY = 61, 3  # frames before the first plan, and between replans
COLD = """
import sys, time, ocp
scene, walk, seconds = ocp.load_scene(sys.argv[1]), ocp.read(sys.argv[2]), []
for _ in range(3):
    started = time.process_time()
    ocp.plan(scene, walk, at=2.0)
    seconds.append(time.process_time() - started)
print(min(seconds))
"""


def cold(released: Path, name: str, walk: Path) -> float:
    """The best of three, in a process of its own."""
    command = [sys.executable, "-c", COLD, f"examples/scenes/{name}.toml", str(walk)]
    environment = os.environ | {"PYTHONPATH": str(released)}
    return float(
        subprocess.run(command, cwd=released, env=environment, stdout=subprocess.PIPE, check=True).stdout
    )


def warm(name: str, walk: ocp.Motion) -> tuple[list[float], int]:
    """The seconds of the first plan and of each replan until the robot arrives, and how many failed."""
    planner, seconds, failed = ocp.Planner(data_file(f"examples/scenes/{name}.toml")), [], 0
    for end in range(SEEN, len(walk.time), EVERY):
        started = time.process_time()
        planner.observe(cut(walk, end - EVERY if seconds else 0, end))
        replan = planner.replan()
        seconds.append(time.process_time() - started)
        failed += not replan.solved
        if planner.arrived(replan.robot.q[0], replan.robot.v[0]):
            break
    return seconds, failed


def report(released: Path, walk: ocp.Motion) -> bool:
    print(
        "| Scene | Released cold plan, ms | First plan | Mean replan | Slowest | Ratio | Replans | Failed |"
    )
    print("|---" * 8 + "|")
    ratios = []
    with tempfile.TemporaryDirectory() as folder:
        file = ocp.write(walk, Path(folder) / "walk.npz")
        for name in ("crossing", "arm"):
            before, ((first, *later), failed) = cold(released, name, file), warm(name, walk)
            ratios.append(before / np.mean(later))
            times = " | ".join(f"{1000 * each:.0f}" for each in (before, first, np.mean(later), max(later)))
            print(f"| {name} | {times} | {ratios[-1]:.1f} | {len(later)} | {failed} |", flush=True)
    return bool(min(ratios) >= LEAST_RATIO)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("released", type=Path, help="a checkout of commit fd59d72")
    released = parser.parse_args().released.resolve()
    stride = ocp.synthesize(ocp.tasks.gait(ocp.Body(), speed=1.2), progress=False)
    return not report(released, ocp.resample(ocp.repeat_stride(stride, seconds=8, start=(-4.8, 0)), 30))


if __name__ == "__main__":
    sys.exit(main())
