"""Runs each side of a comparison as a fresh process on one thread, and prints their times."""

import argparse
import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
STAGES = ("process", "build", "solve", "derivatives", "linear solver")
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
# IPOPT reads ipopt.opt in the working folder, whoever calls it.
_IPOPT_OPTIONS = "print_timing_statistics yes\noutput_file ipopt.log\nfile_print_level 3\nfile_append yes\n"
_IPOPT_TIMERS = {
    "derivatives": r"Objective function gradient|(?:Ine|E)quality constraint Jacobian|Lagrangian Hessian",
    "linear solver": "PDSystemSolverTotal",  # its timer for the factorization alone reads zero
}


@dataclass
class Run:
    """`seconds[clock][stage]` holds the stages that the tool tells; `facts` is the rest of its report."""

    name: str
    folder: Path
    seconds: dict[str, dict[str, float]]
    facts: dict[str, Any]


def arguments(description: str | None, package: str) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--python", default=sys.executable, help=f"an interpreter that has {package}")
    parser.add_argument("--keep", type=Path, metavar="DIR", help="copy the problems, logs and motions here")
    return parser


def interpreter_with(package: str, requirements: str, python: str) -> str:
    """The full path of `python`, or exit status 2 and how to install the package."""
    found = shutil.which(python)
    if found and not subprocess.run([found, "-c", f"import {package}"], capture_output=True).returncode:
        return str(Path(found).absolute())  # resolving a link would leave its environment
    print(
        f"{python} cannot import {package}. Install it in an environment of its own:\n"
        f"    python -m venv {package}-env && {package}-env/bin/pip install {requirements}\n"
        f"and pass --python {package}-env/bin/python.",
        file=sys.stderr,
    )
    raise SystemExit(2)


@contextmanager
def workspace(keep: Path | None) -> Iterator[Path]:
    """A scratch folder, since the peers write logs where they run."""
    with tempfile.TemporaryDirectory() as scratch:
        try:
            yield Path(scratch)
        finally:
            if keep is not None:
                shutil.copytree(scratch, keep, dirs_exist_ok=True)


def run(name: str, python: str, script: str, *words: object, folder: Path, limit: float | None = None) -> Run:
    """Run a script of this directory in a new `folder`. IPOPT stops after `limit` CPU seconds."""
    folder.mkdir()
    options = _IPOPT_OPTIONS + (f"max_cpu_time {limit}\n" if limit else "")
    (folder / "ipopt.opt").write_text(options, encoding="utf-8")
    before, started = _children_cpu(), time.perf_counter()
    with (folder / "output.log").open("wb") as log:
        command = [python, str(HERE / script), *map(str, words)]
        ended = subprocess.run(command, cwd=folder, env=os.environ | _ONE_THREAD, stdout=log, stderr=log)
    whole = {"wall": time.perf_counter() - started, "cpu": _children_cpu() - before}
    if ended.returncode:
        tail = (folder / "output.log").read_text(encoding="utf-8", errors="replace")[-2000:]
        raise SystemExit(f"{name} ended with status {ended.returncode}:\n{tail}")
    facts = json.loads((folder / "report.json").read_text(encoding="utf-8"))
    told, ipopt = facts.pop("seconds"), _ipopt_seconds(folder / "ipopt.log")
    return Run(name, folder, {key: ipopt[key] | told[key] | {"process": whole[key]} for key in whole}, facts)


def print_times(ours: Run, peer: Run) -> None:
    print("\n| Seconds | Clock | " + " | ".join(map(str.capitalize, STAGES)) + " | Iterations |")
    print("|---" * (len(STAGES) + 3) + "|")
    # A peer that has not converged would have needed longer.
    at_least = "" if peer.facts["converged"] else "> "
    for clock, label in (("wall", "wall"), ("cpu", "CPU")):
        for side in (ours, peer):
            spent = side.seconds[clock]
            cells = [f"{spent[stage]:.2f}" if stage in spent else "–" for stage in STAGES]
            print(f"| {side.name} | {label} | {' | '.join(cells)} | {side.facts['iterations']} |")
        own, other = ours.seconds[clock], peer.seconds[clock]
        cells = [
            f"{at_least * (stage != 'build')}{other[stage] / own[stage]:.2f}"
            if own.get(stage) and stage in other
            else "–"
            for stage in STAGES
        ]
        print(f"| {peer.name} / {ours.name} | {label} | {' | '.join(cells)} | |")
    if at_least:
        print(f"\n{peer.name} did not converge ({peer.facts['status']}): the ratios are lower bounds.")


def _children_cpu() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def _ipopt_seconds(log: Path) -> dict[str, dict[str, float]]:
    """IPOPT's own timers, summed over its calls."""
    text = log.read_text(encoding="utf-8") if log.exists() else ""
    seconds: dict[str, dict[str, float]] = {"wall": {}, "cpu": {}}
    for stage, timers in _IPOPT_TIMERS.items():
        if rows := re.findall(
            rf"^ *(?:{timers})\.*: +(\S+) \(sys: +(\S+) wall: +(\S+)\)", text, re.MULTILINE
        ):
            seconds["cpu"][stage] = sum(float(user) + float(system) for user, system, _ in rows)
            seconds["wall"][stage] = sum(float(wall) for _, _, wall in rows)
    return seconds
