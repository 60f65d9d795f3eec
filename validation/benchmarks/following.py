"""How long whole commands take with physics, against the same without it and against a walk.

python validation/benchmarks/following.py DATA

DATA holds reference/. Each command runs twice in a fresh process on one thread, and its second run counts, in
processor seconds.
"""

import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path


def seconds(*arguments: object, out: Path) -> float:
    command = [sys.executable, "-m", "ocp", *map(str, arguments), "--quiet", "--out", str(out)]
    for _ in range(2):
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        subprocess.run(command, check=True, env=os.environ | {"OMP_NUM_THREADS": "1"})
    return float(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)


def main(reference: Path, scratch: Path) -> None:
    for stem, ending, mass in (
        (reference / "opencap_subject4/walking1", "", 60),
        (reference / "walk_opensim_subject01/subject01_walk1", ".xz", 72.6),
    ):
        track = ("track", f"{stem}.trc{ending}", "--forces", f"{stem}_grf.mot{ending}", "--mass", mass)
        plain, consistent = (
            seconds(*track, *more, out=scratch / "tracked") for more in ((), ("--consistent",))
        )
        print(f"{stem.name}: {consistent:.1f} s with --consistent, {consistent / plain:.1f} times plain")
    walk = seconds("synthesize", "walk", out=scratch / "walk")
    physical = seconds(
        "predict", scratch / "walk", "--at", 1.5, "--physical", "--mass", 73, out=scratch / "future"
    )
    print(f"predict --physical: {physical:.1f} s, {physical / walk:.2f} times synthesize walk")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        main(Path(sys.argv[1]) / "reference", Path(folder))
