"""Teaches pushing people: a row in one line, and then people and pushes of your own.

examples/scenes/diamond.toml is a crowd as a file, for `ocp push`.
"""

import ocp

row = ocp.simulate_push(impulse=80, people=5)
print(row.verdict)
print("Open in a browser:", row.save("results/example-row") / "report.html")

# A light person behind a heavy one, who is pushed a second time a second later.
people = [ocp.Person((0, 0), mass=64, height=1.65), ocp.Person((0.45, 0.05), mass=110, height=1.9)]
pushes = [ocp.Push(90), ocp.Push(60, person=1, start=1.0, duration=0.25)]
pair = ocp.simulate_push(people=people, pushes=pushes)
for index, motion in enumerate(pair.motions):
    print(f"person_{index} ends at x = {motion.root_positions[-1, 0]:.2f} m.")
for warning in pair.warnings:
    print("Warning:", warning)

# The push reaches each person after the one behind them.
assert row.onsets[0] < row.onsets[1] < row.onsets[2] < row.onsets[3]
