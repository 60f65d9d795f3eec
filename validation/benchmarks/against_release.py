"""Synthesis against the first release, commit fd59d72, as ratios of processor time.

    python validation/benchmarks/against_release.py [PART ...] [--repeats N] [--cases N]

Both are installed into a temporary folder, and take turns. Each run is a whole process on one thread, report
included, for a person whom no cache and no shipped precedent has seen. The parts are `motions`, `muscles`,
`again`, `study`, `threads` and `long`. The exit status is 1 if one of them falls short, or an audit fails.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from itertools import count
from pathlib import Path

import numpy as np
from whole_process import Usage, print_headings, print_row, run_python

RELEASE = "fd59d72eeccdf8df50fbae300d64fd5111797310"
ROOT = Path(__file__).resolve().parents[2]
QUICKER = {"gait": 2, "walk": 2, "sit-stand": 1.6, "side-step": 1.6, "jump": 1.6}
AGAIN, STUDY, THREADS, LONG, MUSCLES = 4, 3, 1.4, 10, 4
RESOLVING = """
import json, sys, time, ocp
person, spent = json.loads(sys.argv[1]), []
earlier = ocp.synthesize(ocp.load_task("gait", **person), progress=False)
for change in ({"speed": 1.35}, {"height": person["height"] + 0.05, "mass": person["mass"] + 5}):
    started = time.process_time()
    result = ocp.synthesize(ocp.load_task("gait", **person | change), guess=earlier, progress=False)
    spent.append(time.process_time() - started)
    assert result.summary["audit"]["passed"]
open(sys.argv[2], "w").write(json.dumps(spent))
"""


def people() -> Iterator[dict[str, float | str]]:
    rng = np.random.default_rng(0)
    for number in count():
        sex, usual = (("male", 1.77), ("female", 1.64))[number % 2]
        height = usual + rng.uniform(-0.11, 0.11)
        yield {"height": round(height, 3), "mass": round(rng.uniform(20, 29) * height**2, 1), "sex": sex}


class Bench:
    def __init__(self, folder: Path, repeats: int) -> None:
        self.folder, self.repeats, self.people, self.misses = folder, repeats, people(), []
        self._outs = (str(folder / f"out{number}") for number in count())
        archive = subprocess.run(
            ["git", "archive", RELEASE], cwd=ROOT, check=True, capture_output=True
        ).stdout
        (folder / "source").mkdir()
        subprocess.run(["tar", "x", "-C", folder / "source"], input=archive, check=True)
        for name, source in (("release", folder / "source"), ("now", ROOT)):
            install = ["-m", "pip", "install", "--quiet", "--no-deps", "--target", folder / name, source]
            subprocess.run([sys.executable, *install], check=True, capture_output=True)

    def run(self, version: str, *arguments: str, threads: int = 1, cache: str = "cache") -> Usage:
        settings = {"PYTHONPATH": str(self.folder / version), "OCP_CACHE": str(self.folder / cache)}
        settings |= {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads)}
        return run_python("-P", *arguments, environment=settings)

    def synthesize(self, version: str, motion: str, person: dict, *more: str, **how: str | int) -> Usage:
        out, flags = next(self._outs), [f"--{name}={value}" for name, value in person.items()]
        usage = self.run(
            version, "-m", "ocp", "synthesize", motion, *flags, *more, "--quiet", "--out", out, **how
        )
        if version == "now" and not json.loads(Path(out, "summary.json").read_text())["audit"]["passed"]:
            self.misses.append(f"the audit of {motion} for {person}")
        return usage

    def judge(self, what: str, ratio: float, least: float = 0, most: float = np.inf) -> str:
        if not least <= ratio <= most:
            self.misses.append(f"{what}: {ratio:.2f}, against {least or most:g}")
        return f"{ratio:.2f}"

    def motions(self) -> None:
        print_headings(
            "Motion", "Release, s", "Now, s", "Quicker", "MB, release", "MB, now", "First run, s", "Its MB"
        )
        for motion, aim in QUICKER.items():
            first = self.synthesize("now", motion, next(self.people), cache=motion)
            persons = [next(self.people) for _ in range(self.repeats)]
            runs = [
                [self.synthesize(v, motion, one, cache=motion) for v in ("release", "now")] for one in persons
            ]
            old, new = (statistics.mean(pair[n].cpu_seconds for pair in runs) for n in (0, 1))
            before, after = (max(pair[n].megabytes for pair in runs) for n in (0, 1))
            self.judge(f"the memory of {motion}", after / before, most=1)
            cells = f"{before:.0f}", f"{after:.0f}", f"{first.cpu_seconds:.1f}", f"{first.megabytes:.0f}"
            print_row(motion, f"{old:.1f}", f"{new:.1f}", self.judge(motion, old / new, aim), *cells)

    def muscles(self) -> None:
        first = self.synthesize("now", "gait", next(self.people), "--muscles")
        persons = [next(self.people) for _ in range(self.repeats)]
        old = statistics.mean(self.synthesize("release", "gait", one).cpu_seconds for one in persons)
        runs = [self.synthesize("now", "gait", one, "--muscles") for one in persons]
        new, memory = (
            statistics.mean(run.cpu_seconds for run in runs),
            max(run.megabytes for run in [first, *runs]),
        )
        print_headings("A gait", "Release, torques, s", "Now, muscles, s", "Ratio", "First run, s", "Most MB")
        cells = (
            self.judge("muscles", new / old, most=MUSCLES),
            f"{first.cpu_seconds:.1f}",
            self.judge("MB", memory, most=1000),
        )
        print_row("gait --muscles", f"{old:.1f}", f"{new:.1f}", *cells)

    def again(self) -> None:
        spent, file = {"release": [], "now": []}, self.folder / "seconds.json"
        for _ in range(self.repeats):
            person = json.dumps(next(self.people))
            for version, seconds in spent.items():
                self.run(version, "-c", RESOLVING, person, str(file))
                seconds.append(json.loads(file.read_text()))
        print_headings("A gait again, in one process", "Release, s", "Now, s", "Quicker")
        old, new = (np.mean(seconds, axis=0) for seconds in spent.values())
        for what, before, after in zip(("0.1 m/s faster", "5 cm and 5 kg more"), old, new, strict=True):
            print_row(what, f"{before:.2f}", f"{after:.2f}", self.judge(what, before / after, AGAIN))

    def study(self, cases: int) -> None:
        persons = [next(self.people) for _ in range(max(cases // 10, 1))]
        bodies = ", ".join("{" + ", ".join(f"{k} = {v!r}" for k, v in one.items()) + "}" for one in persons)
        speeds, file = np.linspace(0.8, 1.6, 10).round(2).tolist(), self.folder / "study.toml"
        file.write_text(
            f'format_version = 1\n[task]\nmotion = "gait"\n[vary]\nspeed = {speeds}\nbody = [{bodies}]'
        )
        rates = []
        for version in ("release", "now"):
            usage = self.run(version, "-m", "ocp", "sweep", str(file), "--quiet", "--out", next(self._outs))
            rates.append(600 * len(persons) / usage.cpu_seconds)
        print_headings("A study", "Release, cases a minute and core", "Now", "Quicker")
        ratio = self.judge("the study", rates[1] / rates[0], STUDY)
        print_row(f"{10 * len(persons)} gaits", *(f"{rate:.0f}" for rate in rates), ratio)

    def threads(self) -> None:
        self.synthesize("now", "walk", next(self.people))
        persons = [next(self.people) for _ in range(self.repeats)]
        runs = [[self.synthesize("now", "walk", one, threads=n).seconds for n in (1, 2)] for one in persons]
        one, two = np.mean(runs, axis=0)
        print_headings("By the wall", "One thread, s", "Two, s", "Quicker")
        print_row("walk", f"{one:.1f}", f"{two:.1f}", self.judge("two threads", one / two, THREADS))

    def long(self) -> None:
        self.synthesize("now", "walk", next(self.people))
        persons = [next(self.people) for _ in range(2)]
        runs = [[self.synthesize("now", "walk", one | {"steps": n}) for n in (4, 40)] for one in persons]
        print_headings("A walk", "4 steps", "40 steps", "Ratio")
        for what in ("cpu_seconds", "megabytes"):
            short, long = (statistics.mean(getattr(pair[n], what) for pair in runs) for n in (0, 1))
            print_row(
                what, f"{short:.1f}", f"{long:.1f}", self.judge(f"40 steps' {what}", long / short, most=LONG)
            )


def main() -> int:
    parts = ["motions", "muscles", "again", "study", "threads", "long"]
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("parts", nargs="*", metavar="PART", help="all by default")
    parser.add_argument("--repeats", type=int, default=4, help="people for each figure")
    parser.add_argument("--cases", type=int, default=200, help="gaits in the study")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"there is no part {unknown.pop()}")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(Path(scratch), options.repeats)
        for part in options.parts or parts:
            bench.study(options.cases) if part == "study" else getattr(bench, part)()
    for miss in bench.misses:
        print(f"Missed: {miss}.")
    return 1 if bench.misses else 0


if __name__ == "__main__":
    sys.exit(main())
