"""Time and memory of the four-second joint plans of the example scenes, and who gives way.

    python validation/benchmarks/planning.py

The times cover both plans, apart and together, but not the synthesis of the walk. The memory covers all.
"""

import sys
import time

from whole_process import peak_megabytes

import ocp
from ocp.resources import data_file

PRIORITIES = (0.05, 1.0, 20.0)
MOST_SECONDS, MOST_MEGABYTES = 5.0, 500.0


def main() -> int:
    print(
        "| Scene | robot_priority | Apart, m | Together, m | Person moved, m | Robot moved, m | s | CPU, s |"
    )
    print("|---" * 8 + "|")
    slowest = 0.0
    for name in ("crossing", "arm"):
        scene = data_file(f"examples/scenes/{name}.toml")
        if not slowest:
            ocp.plan(scene, progress=False)  # synthesizes the walk, which is then kept
        for priority in PRIORITIES:
            started = time.process_time()
            plan = ocp.plan(scene, robot_priority=priority, progress=False)
            distances = plan.apart.least_distance, plan.together.least_distance
            seconds = sum(plan.seconds.values())
            figures = (
                *distances,
                plan.person_moved,
                plan.robot_moved,
                seconds,
                time.process_time() - started,
            )
            print(
                f"| {name} | {priority:g} | {' | '.join(f'{figure:.2f}' for figure in figures)} |", flush=True
            )
            slowest = max(slowest, seconds)
    megabytes = peak_megabytes()
    print(f"Slowest: {slowest:.1f} s of {MOST_SECONDS:g}. Memory: {megabytes:.0f} MB of {MOST_MEGABYTES:g}.")
    return slowest > MOST_SECONDS or megabytes > MOST_MEGABYTES


if __name__ == "__main__":
    sys.exit(main())
