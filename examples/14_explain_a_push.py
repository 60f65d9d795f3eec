"""Teaches finding the push behind a recording, from one file for each person.

The "recording" is simulated here, so the answer is known.
"""

import ocp

masses, truth = [70, 85], ocp.Push(110, start=0.2, duration=0.3)
folder = ocp.simulate_push(people=2, mass=masses, pushes=[truth]).save("results/example-recording")

files = [folder / f"person_{index}/motion.bvh" for index in range(2)]
found = ocp.explain_push(files, mass=masses, window=1.5)
print(f"The true push is {truth.impulse:g} N·s, from {truth.start:g} s for {truth.duration:g} s.")
print(found.verdict)
print("Open in a browser:", found.save("results/example-explained") / "report.html")

assert abs(found.push.impulse / truth.impulse - 1) < 0.1
