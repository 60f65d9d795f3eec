"""Teaches running a study, reading its table, and opening one case. A second run solves nothing again."""

from pathlib import Path

import ocp

# On a cluster, add scheduler="tcp://HOST:8786".
study = ocp.sweep(Path(__file__).parent / "studies" / "speed.toml", "results/example-sweep")
print(study.verdict)

solved = [row for row in study.rows if row["status"] == "solved"]
for row in solved:
    print(f"{row['body']} at {row['speed']} m/s: {row['cadence_per_min']:.0f} steps a minute")

hardest = max(solved, key=lambda row: row["peak_knee_torque_nm"])
print("The most knee torque:", study.result(hardest))
print("Open in a browser:", study.folder / "report.html")

# Both people take quicker steps to go faster.
speeds = sorted({row["speed"] for row in solved})
slow, fast = (
    [row["cadence_per_min"] for row in solved if row["speed"] == s] for s in (speeds[0], speeds[-1])
)
assert len(solved) == len(study.rows) and min(fast) > max(slow)
