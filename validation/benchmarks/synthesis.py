"""Time and peak memory of each motion as a whole process from cold, report included.

    python validation/benchmarks/synthesis.py [MOTION ...]

Runs `ocp synthesize` on two cores, for the default formulation and for the paper's, and prints each time
as a ratio to its budget and to the first case. The exit status is 1 if a budget is exceeded.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

MOTIONS = ("gait", "walk", "sit-stand", "side-step", "jump")
BUDGET_SECONDS = {"default": 60, "paper": 10}
BUDGET_MB = 1000


def run(motion: str, formulation: str) -> tuple[float, float, dict]:
    """Seconds, peak megabytes and the summary of one fresh process."""
    with tempfile.TemporaryDirectory() as scratch:
        out = Path(scratch) / "result"
        flags = ["--quiet", "--out", str(out), *(["--paper"] if formulation == "paper" else [])]
        started = time.perf_counter()
        process = subprocess.Popen(
            [sys.executable, "-m", "ocp", "synthesize", motion, *flags], stdout=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - started
        if status:
            raise SystemExit(f"{motion} ({formulation}) failed.")
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return seconds, megabytes, json.loads((out / "summary.json").read_text(encoding="utf-8"))


def main() -> int:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])
    motions = sys.argv[1:] or MOTIONS
    cases = [(motion, "default") for motion in motions] + [
        (motion, "paper") for motion in motions if motion != "gait"
    ]
    print(
        "| Motion | Formulation | Variables | Iterations | Build, s | Solve, s | Process, s | "
        "Of budget | Of the first | MB |"
    )
    print("|---" * 10 + "|")
    first, within_budget = None, True
    for motion, formulation in cases:
        seconds, megabytes, summary = run(motion, formulation)
        first = first or seconds
        share = seconds / BUDGET_SECONDS[formulation]
        within_budget &= share <= 1 and megabytes <= BUDGET_MB
        solver, spent = summary["solver"], summary["seconds"]
        print(
            f"| {motion} | {formulation} | {solver['variables']} | {solver['iterations']} "
            f"| {spent['build']:.1f} | {spent['solve']:.1f} | {seconds:.1f} "
            f"| {share:.2f} | {seconds / first:.1f} | {megabytes:.0f} |",
            flush=True,
        )
    return 0 if within_budget else 1


if __name__ == "__main__":
    sys.exit(main())
