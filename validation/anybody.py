"""Solves seeded random people and settings with no guess, and counts those that pass the audit.

    python validation/anybody.py [--cases 300] [--seed 0] [--jobs 2] [--muscles]

The motions take turns. Lengths are drawn for a leg of 0.92 m and scaled to the body's. With `--muscles`,
the bodies have muscles, and the motions are those of WITH_MUSCLES.
"""

import argparse
import math
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

import ocp

# A function of ocp.tasks, and after a colon its variant.
MOTIONS = (
    *("gait", "walk", "walk: to", "run", "stairs: up", "stairs: down", "sit_stand", "stand_sit"),
    *("side_step", "jump", "jump: forwards", "reach", "lift"),
)
WITH_MUSCLES = (
    "gait",
    "run",
    "gait",
    "stairs: up",
    "gait",
    "sit_stand",
    "gait",
    "jump",
    "run",
    "stairs: down",
)
SHARE, SHARE_WITH_MUSCLES = 0.98, 0.95


def draw(seed: int, index: int, muscles: bool = False) -> tuple[ocp.Body, str, dict[str, Any]]:
    rng = np.random.default_rng([seed, index])
    height = round(rng.uniform(1.45, 2.05), 2)
    body = ocp.Body(height, round(rng.uniform(17, 35) * height**2, 1), str(rng.choice(["male", "female"])))
    size, speed = body.leg_length / 0.92, rng.uniform(0.5, 1.8)
    usual_step = float(ocp.tasks.gait(body, speed=speed).settings["step_length"])

    def around(distance: float, angle: float) -> tuple[float, float]:
        return round(size * distance * math.cos(angle), 2), round(size * distance * math.sin(angle), 2)

    settings: dict[str, dict[str, Any]] = {
        "gait": {"speed": speed, "step_length": usual_step * rng.uniform(0.9, 1.1)},
        "walk": {"steps": int(rng.integers(2, 5)), "step_length": size * rng.uniform(0.45, 0.75)},
        "sit_stand": {"seat_height": size * rng.uniform(0.38, 0.55), "duration": rng.uniform(1.4, 2.4)},
        "side_step": {"distance": size * rng.uniform(0.2, 0.7), "side": str(rng.choice(["right", "left"]))},
        "jump": {"jump_height": rng.uniform(0.1, 0.35)},
        "jump: forwards": {"distance": size * rng.uniform(0.4, 1.3)},
        "walk: to": {"to": around(rng.uniform(0.4, 2.0), rng.uniform(-np.pi, np.pi))},
        "run": {"speed": size**0.5 * rng.uniform(2.3, 4.7)},
        "stairs: up": {"rise": rng.uniform(0.13, 0.19), "tread": rng.uniform(0.27, 0.33)},
        "stairs: down": {"rise": -rng.uniform(0.13, 0.19), "tread": rng.uniform(0.27, 0.33)},
        "stand_sit": {"seat_height": size * rng.uniform(0.38, 0.55), "duration": rng.uniform(1.6, 2.6)},
        "reach": {
            "target": (
                *around(rng.uniform(0.35, 0.65), rng.uniform(-1.2, 1.2)),
                round(size * rng.uniform(0.4, 1.8), 2),
            )
        },
        "lift": {"load": size * rng.uniform(2, 15), "shelf": size * rng.uniform(0.6, 1.3)},
    }
    motions = WITH_MUSCLES if muscles else MOTIONS
    motion = motions[index % len(motions)]
    return (
        body.with_muscles() if muscles else body,
        motion,
        {key: round(x, 3) if isinstance(x, float) else x for key, x in settings[motion].items()},
    )


def attempt(seed: int, muscles: bool, index: int) -> tuple[str, bool, float]:
    (body, motion, settings), started = draw(seed, index, muscles), time.process_time()
    try:
        with warnings.catch_warnings(action="ignore"):
            result = ocp.synthesize(
                getattr(ocp.tasks, motion.partition(":")[0])(body, **settings), progress=False
            )
        failed = [
            f"{name} {figure.value:.3g}" for name, figure in result.audit.items() if figure.passed is False
        ]
        verdict = "audit failed: " + ", ".join(failed) if failed else "passed"
    except ocp.OcpError as error:
        verdict = str(error)
    seconds = time.process_time() - started
    print(f"{index} {body} {motion} {settings}, {seconds:.1f} s: {verdict}", flush=True)
    return motion, verdict == "passed", seconds


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    for name, default in (("cases", 300), ("seed", 0), ("jobs", 2)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--muscles", action="store_true")
    arguments = parser.parse_args()
    with ProcessPoolExecutor(arguments.jobs, get_context("spawn")) as pool:
        outcomes = list(pool.map(partial(attempt, arguments.seed, arguments.muscles), range(arguments.cases)))
    passed = Counter(motion for motion, has_passed, _ in outcomes if has_passed)
    print(f"{passed.total()} of {len(outcomes)} passed: {dict(passed)}")
    for name in dict.fromkeys(motion for motion, _, _ in outcomes):
        spent = [seconds for motion, _, seconds in outcomes if motion == name]
        print(f"{name}: median {np.median(spent):.1f} s of processor time, slowest {max(spent):.1f} s")
    return int(passed.total() < (SHARE_WITH_MUSCLES if arguments.muscles else SHARE) * len(outcomes))


if __name__ == "__main__":
    raise SystemExit(main())
