"""Runs a command as a fresh process, and measures it from outside."""

import json
import os
import resource
import subprocess
import sys
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Usage:
    """`finished` is False for a process that was stopped at its time limit."""

    seconds: float
    cpu_seconds: float
    megabytes: float
    finished: bool


def peak_megabytes(usage: resource.struct_rusage | None = None) -> float:
    """The most memory held so far, by default by this process."""
    peak = (usage or resource.getrusage(resource.RUSAGE_SELF)).ru_maxrss
    return peak / (1e6 if sys.platform == "darwin" else 1e3)


def use_two_cores() -> None:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:2])


def run_python(*arguments: str, limit: float = 3600, environment: dict[str, str] | None = None) -> Usage:
    started = time.perf_counter()
    process = subprocess.Popen(
        [sys.executable, *arguments], stdout=subprocess.DEVNULL, env=os.environ | (environment or {})
    )
    timer = threading.Timer(limit, process.kill)
    timer.start()
    try:
        _, status, usage = os.wait4(process.pid, 0)
    finally:
        timer.cancel()
    seconds = time.perf_counter() - started
    if status and seconds < limit:
        raise SystemExit(f"Failed: python {' '.join(arguments)}")
    return Usage(seconds, usage.ru_utime + usage.ru_stime, peak_megabytes(usage), not status)


def synthesize(out: Path, *arguments: str) -> tuple[Usage, dict[str, Any]]:
    """One `ocp synthesize`, and its summary."""
    usage = run_python("-m", "ocp", "synthesize", *arguments, "--quiet", "--out", str(out))
    if not usage.finished:
        raise SystemExit(f"Stopped after {usage.seconds:.0f} s: ocp synthesize {' '.join(arguments)}")
    return usage, json.loads((out / "summary.json").read_text(encoding="utf-8"))


def solver_cells(summary: dict[str, Any]) -> list[str]:
    """The cells under `SOLVER_HEADINGS`."""
    solver, spent = summary["solver"], summary["seconds"]
    times = [f"{spent[part]:.2f}" for part in ("build", "derivatives", "linear_solver")]
    return [str(solver["variables"]), str(solver["iterations"]), *times]


SOLVER_HEADINGS = ["Variables", "Iterations", "Build, s", "Derivatives, s", "Linear solver, s"]


def print_row(*cells: str) -> None:
    print("|", " | ".join(cells), "|", flush=True)


def print_headings(*headings: str) -> None:
    print()
    print_row(*headings)
    print("|---" * len(headings) + "|")
