"""Time and memory of pushes: five people against real time, and the cost of each from 10 to 1,000 people.

    python validation/benchmarks/push.py

The times cover all of `ocp.simulate_push`, skeleton restoration included, but not the writing of a result.
Each crowd stands in rows of ten, side by side, and the back of every row is pushed. The memory covers all.
"""

import sys
import time
from typing import Any

from whole_process import peak_megabytes

import ocp

CROWDS, ROW, SECONDS = (10, 30, 100, 300, 1000), 10, 4.0
MOST_GROWTH, MOST_MEGABYTES = 1.5, 2000.0  # growth is the cost of a person over that in any smaller crowd


def fastest(runs: int, **arguments: Any) -> tuple[float, float]:
    """The least seconds that a run takes, and the seconds that it simulates."""
    spent = []
    for _ in range(runs):
        started = time.perf_counter()
        simulated = float(ocp.simulate_push(**arguments).time[-1])
        spent.append(time.perf_counter() - started)
    return min(spent), simulated


def crowd(count: int) -> dict[str, Any]:
    people = [ocp.Person((0.4 * (index % ROW), 0.55 * (index // ROW))) for index in range(count)]
    return {"people": people, "pushes": [ocp.Push(120, person=index) for index in range(0, count, ROW)]}


def main() -> int:
    ocp.simulate_push(people=2, seconds=0.1)  # loads the networks and builds the physics, which are then kept
    spent, simulated = fastest(3, impulse=80, people=5)
    speed = simulated / spent
    print(f"Five people until rest: {simulated:.1f} s in {spent:.2f} s, {speed:.1f} times real time.\n")
    print(f"| People | s for {SECONDS:g} s | ms a person | Against {CROWDS[0]} people |\n" + "|---" * 4 + "|")
    costs: list[float] = []
    for count in CROWDS:
        spent, _ = fastest(2, seconds=SECONDS, **crowd(count))
        costs.append(spent / count)
        print(f"| {count} | {spent:.2f} | {1e3 * costs[-1]:.1f} | {costs[-1] / costs[0]:.2f} |", flush=True)
    growth = max(cost / min(costs[:index]) for index, cost in enumerate(costs) if index)
    megabytes = peak_megabytes()
    print(f"Growth: {growth:.2f} of {MOST_GROWTH:g}. Memory: {megabytes:.0f} MB of {MOST_MEGABYTES:g}.")
    return speed < 1 or growth > MOST_GROWTH or megabytes > MOST_MEGABYTES


if __name__ == "__main__":
    sys.exit(main())
