"""Time and peak memory of synthesis on two cores, as ratios to its budgets.

    python validation/benchmarks/synthesis.py [MOTION ...]

Each motion is a whole `ocp synthesize` process, report included, in the default formulation and in the
paper's. The person is none of those whose solutions are shipped. The exit status is 1 for a missed budget or
a failed audit.
"""

import argparse
import sys
import tempfile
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
GAIT_SECONDS, OTHER_SECONDS, PAPER_SECONDS = 5, 15, 10
BUDGET_MB = 1000
PERSON = "--height", "1.82", "--mass", "84"


def from_cold(*arguments: str) -> tuple[Usage, list[str], list[str]]:
    """The usage, the table cells that all cases have, and a miss if the audit failed."""
    with tempfile.TemporaryDirectory() as scratch:
        usage, summary = synthesize(Path(scratch) / "result", *arguments, *PERSON)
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
        if usage.seconds > budget or usage.megabytes > BUDGET_MB:
            misses.append(f"{name} ({formulation}) within {budget} s and {BUDGET_MB} MB")
    return misses


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("motions", nargs="*", metavar="MOTION", help="all by default")
    use_two_cores()
    misses = motions(parser.parse_args().motions or list(MOTIONS))
    for miss in misses:
        print(f"Missed: {miss}.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
