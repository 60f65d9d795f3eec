"""`ocp synthesize gait` against the same NLP with its derivatives left to CasADi, as whole processes.

    python validation/benchmarks/plain_casadi.py [--limit SECONDS] [--start sketch|relaxed] [--expand]

The same: variables, costs, every constraint row with its scale and bounds, IPOPT, MUMPS and their options,
and one BLAS thread. The plain run hands `graph_of(problem)`, an MX graph of SX functions mapped over nodes,
to `ca.nlpsol`. It gets our transcription and our first guess, the sketch, and pays only for building them.

Not the same: we take derivatives per node, on two threads; we improve the sketch on a relaxed problem; and we
leave out rows that are far from their bounds. Only our time includes the audit, the files and the report.

A second plain run is given the relaxed start for nothing, which shows how much of the ratio is due to that.
`--expand` tries CasADi's option of that name. A run is stopped at `--limit`, and its ratio is then a lower
bound. The exit status is 1 unless the first run takes 12 times as long as ours, and some run converges, and
every run that converges finds our optimum.

Through IPOPT's last barrier, the rows that we leave out still push a little on the plain run, which moves the
lightly held arms by a degree or two. So its cost must be within 0.2% of ours, and its angles within 0.1° of
an untimed solve with our derivatives and every row. The table gives both differences in angle.
"""

import argparse
import json
import sys
import tempfile
import time
from pathlib import Path

import casadi as ca
import numpy as np
from whole_process import (
    SOLVER_HEADINGS,
    Usage,
    print_headings,
    print_row,
    run_python,
    solver_cells,
    use_two_cores,
)

import ocp
from ocp.nlp import ipopt
from ocp.nlp.graph import graph_of
from ocp.nlp.relaxation import relaxed
from ocp.synthesis.solving.transcription import Transcription

AIM = 12
SAME_COST, SAME_DEGREES = 0.002, 0.1
STARTS = ("sketch", "relaxed")
# Under another name, a task finds no shipped precedent.
FROM_ITS_SKETCH = """import sys, ocp
task = ocp.load_task("gait")
task.name = "unknown"
ocp.synthesize(task, progress=False).save(sys.argv[1])"""


def solve_plainly(folder: Path, start: str, expand: bool) -> None:
    """What a user would write. It runs in a process of its own, and leaves its results in `folder`."""
    task, started = ocp.load_task("gait"), time.perf_counter()
    transcription = Transcription(task)
    problem = transcription.problem
    x = ca.MX.sym("x", problem.variable_count)
    costs, g = graph_of(problem)(x)
    options = {"ipopt": ipopt.OPTIONS, "expand": expand, "print_time": False}
    solver = ca.nlpsol("plain", "ipopt", {"x": x, "f": ca.sum1(costs), "g": g}, options)
    guess = transcription.start if start == "sketch" else np.load(folder / "relaxed.npy")
    lower, upper = problem.bounds()
    built = time.perf_counter()
    found = solver(x0=guess, lbg=lower, ubg=upper)
    statistics = solver.stats()
    derivatives, own = ipopt.split_seconds(statistics, time.perf_counter() - built)
    summary = {
        "converged": statistics["success"],
        "solver": {
            "status": statistics["return_status"],
            "variables": problem.variable_count,
            "iterations": statistics["iter_count"],
            "cost": float(found["f"]),
        },
        "seconds": {"build": built - started, "derivatives": derivatives, "linear_solver": own},
    }
    np.save(folder / f"{start}-solution.npy", found["x"].full().ravel())
    (folder / f"{start}.json").write_text(json.dumps(summary), encoding="utf-8")


def compare(folder: Path, starts: list[str], limit: float, expand: bool) -> list[str]:
    """Prints the table, and returns what was missed."""
    ours = run_python("-c", FROM_ITS_SKETCH, str(folder / "ours"))
    our_summary = ocp.load_result(folder / "ours").summary
    our_cost, our_q = our_summary["solver"]["cost"], ocp.load_result(folder / "ours").q
    transcription = Transcription(ocp.load_task("gait"))
    improved = ipopt.solve(relaxed(transcription.problem), transcription.start, max_iterations=12)
    np.save(folder / "relaxed.npy", improved.x)
    every_row_q = transcription.trajectory(ipopt.solve(transcription.problem, improved.x).x).q

    def cells(usage: Usage) -> list[str]:
        ratios = usage.seconds / ours.seconds, usage.cpu_seconds / ours.cpu_seconds
        return [f"{'' if usage.finished else '> '}{value:.1f}" for value in (usage.seconds, *ratios)]

    print_headings("Run", *SOLVER_HEADINGS, "Process, s", "Ratio", "CPU ratio", "Cost", "Angles differ by")
    print_row("ours", *solver_cells(our_summary), *cells(ours), f"{our_cost:.5f}", "")
    misses, agreed = [], []
    for start in starts:
        flags = ["--child", str(folder), "--start", start, *(["--expand"] if expand else [])]
        usage = run_python(__file__, *flags, limit=limit, environment={"OPENBLAS_NUM_THREADS": "1"})
        label = f"plain, {start} start"
        if start == starts[0] and usage.seconds < AIM * ours.seconds:
            misses.append(f"{AIM} times the speed of the plain run from the {start} start")
        if not usage.finished:
            print_row(label, *[""] * len(SOLVER_HEADINGS), *cells(usage), "stopped at the limit", "")
            continue
        summary = json.loads((folder / f"{start}.json").read_text(encoding="utf-8"))
        cost, verdict = summary["solver"]["cost"], summary["solver"]["status"]
        if summary["converged"]:
            q = transcription.trajectory(np.load(folder / f"{start}-solution.npy")).q
            apart, degrees = (np.degrees(np.abs(q - other)[:, 3:].max()) for other in (our_q, every_row_q))
            agreed.append(abs(cost / our_cost - 1) <= SAME_COST and degrees <= SAME_DEGREES)
            verdict = f"{apart:.2f}°; with every row {degrees:.2f}°"
        print_row(label, *solver_cells(summary), *cells(usage), f"{cost:.5f}", verdict)
    return misses if agreed and all(agreed) else [*misses, "the same optimum"]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--limit", type=float, default=300, metavar="SECONDS", help="of a plain run; 300")
    parser.add_argument("--start", choices=STARTS, help="only this plain run")
    parser.add_argument("--expand", action="store_true")
    parser.add_argument("--child", type=Path, help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.child:
        solve_plainly(options.child, options.start, options.expand)
        return 0
    use_two_cores()
    starts = [options.start] if options.start else list(STARTS)
    with tempfile.TemporaryDirectory() as scratch:
        misses = compare(Path(scratch), starts, options.limit, options.expand)
    for miss in misses:
        print(f"Missed: {miss}.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
