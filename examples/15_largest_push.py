"""Teaches finding the largest push that a row absorbs, and what more room between people buys."""

import ocp

largest = {}
for spacing in (0.35, 0.6):
    result = ocp.largest_push(people=3, spacing=spacing, distance=0.1)
    largest[spacing] = result.push.impulse
    print(f"{spacing} m apart, the last person stays within 0.1 m up to {result.push.impulse:.0f} N·s.")
print(result.verdict)
print("Open in a browser:", result.save("results/example-largest") / "report.html")

assert largest[0.6] > largest[0.35]
