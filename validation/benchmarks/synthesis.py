"""Time and peak memory of synthesis on two cores, as ratios to its budgets.

    python validation/benchmarks/synthesis.py [MOTION ...] [--long [STEPS]]

Each motion is a whole `ocp synthesize` process from cold, report included, in the default formulation and in
the paper's. With `gait`, it is also solved again in one process for a nearby speed and a nearby body.
`--long` sets a long walk against one of 4 steps. The exit status is 1 for a missed budget or a failed audit.
"""

import argparse
import sys
import tempfile
import time
from pathlib import Path

from whole_process import (
    SOLVER_HEADINGS,
    Usage,
    print_headings,
    print_row,
    solver_cells,
    synthesize,
    use_two_cores,
)

IN_THE_PAPER = ("walk", "sit-stand", "side-step", "jump")
MOTIONS = (*IN_THE_PAPER, "gait", "run", "stairs", "stand-sit", "reach", "lift")
GAIT_SECONDS, OTHER_SECONDS, PAPER_SECONDS, RESOLVE_SECONDS = 5, 15, 10, 2
TIMES_THE_FIRST = 4  # which is `walk`, unless others are named
BUDGET_MB = 1000
SHORT_WALK = 4  # steps
GROWTH = 1.5  # ten times the steps may cost 15 times as much
NEARBY = {"1.35 m/s": {"speed": 1.35}, "1.80 m, 78 kg": {"height": 1.8, "mass": 78.0}}


def from_cold(*arguments: str) -> tuple[Usage, list[str], list[str]]:
    """The usage, the table cells that all cases have, and a miss if the audit failed."""
    with tempfile.TemporaryDirectory() as scratch:
        usage, summary = synthesize(Path(scratch) / "result", *arguments)
    cells = [f"{usage.seconds:.1f}", f"{usage.cpu_seconds:.1f}", f"{usage.megabytes:.0f}"]
    failed = [f"the audit of {' '.join(arguments)}"] if summary["audit"]["passed"] is False else []
    return usage, [*solver_cells(summary), *cells], failed


def motions(names: list[str]) -> list[str]:
    cases = [(name, "default", GAIT_SECONDS if name == "gait" else OTHER_SECONDS) for name in names]
    cases += [(name, "paper", PAPER_SECONDS) for name in names if name in IN_THE_PAPER]
    print_headings(
        "Motion", "Formulation", *SOLVER_HEADINGS, "Process, s", "CPU, s", "MB", "Of budget", "Of the first"
    )
    first, misses = None, []
    for name, formulation, budget in cases:
        usage, cells, failed = from_cold(name, *(["--paper"] if formulation == "paper" else []))
        first = first or usage.seconds
        print_row(name, formulation, *cells, f"{usage.seconds / budget:.2f}", f"{usage.seconds / first:.1f}")
        misses += failed
        if usage.seconds > TIMES_THE_FIRST * first:
            misses.append(f"{name} ({formulation}) within {TIMES_THE_FIRST} times the first")
        if usage.seconds > budget or usage.megabytes > BUDGET_MB:
            misses.append(f"{name} ({formulation}) within {budget} s and {BUDGET_MB} MB")
    return misses


def resolves() -> list[str]:
    # Only now, since a child process's peak memory counts from that of its parent.
    import ocp

    def timed(guess: ocp.Result | None, **settings: float) -> tuple[ocp.Result, float]:
        started = time.perf_counter()
        result = ocp.synthesize(ocp.load_task("gait", **settings), guess=guess, progress=False)
        return result, time.perf_counter() - started

    _ = ocp.synthesize, ocp.load_task  # the imports are no part of any solve
    earlier, cold = timed(None)
    print_headings("Gait again, for", *SOLVER_HEADINGS, "Call, s", "Of budget", "Of a first call")
    misses = []
    for label, settings in NEARBY.items():
        result, seconds = timed(earlier, **settings)
        ratios = f"{seconds / RESOLVE_SECONDS:.2f}", f"{seconds / cold:.2f}"
        print_row(label, *solver_cells(result.summary), f"{seconds:.2f}", *ratios)
        if seconds > RESOLVE_SECONDS or not result.summary["audit"]["passed"]:
            misses.append(f"a re-solve for {label} that passes its audit within {RESOLVE_SECONDS} s")
    return misses


def long_walk(steps: int) -> list[str]:
    print_headings("Steps", *SOLVER_HEADINGS, "Process, s", "CPU, s", "MB", "Time ratio", "Memory ratio")
    short, misses, most = None, [], GROWTH * steps / SHORT_WALK
    for count in (SHORT_WALK, steps):
        usage, cells, failed = from_cold("walk", "--steps", str(count))
        short = short or usage
        ratios = usage.seconds / short.seconds, usage.megabytes / short.megabytes
        print_row(str(count), *cells, *(f"{ratio:.1f}" for ratio in ratios))
        misses += failed
        if max(ratios) > most:
            misses.append(f"{steps} steps within {most:g} times the cost of {SHORT_WALK}")
    return misses


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("motions", nargs="*", metavar="MOTION", help="all five, or none with --long")
    parser.add_argument("--long", nargs="?", const=40, type=int, metavar="STEPS", help="40 by default")
    options = parser.parse_args()
    if options.long is not None and options.long <= SHORT_WALK:
        parser.error(f"--long needs more than {SHORT_WALK} steps")
    use_two_cores()
    names = options.motions or ([] if options.long else list(MOTIONS))
    misses = motions(names) if names else []
    misses += long_walk(options.long) if options.long else []
    misses += resolves() if "gait" in names else []
    for miss in misses:
        print(f"Missed: {miss}.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
