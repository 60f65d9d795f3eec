"""Teaches the four steps of every synthesis: a body, a task, a solve, and a result folder."""

import ocp

body = ocp.Body(height=1.68, mass=61, sex="female")
task = ocp.tasks.walk(body, steps=2)
result = ocp.synthesize(task)
folder = result.save("results/example-walk")

print(result.verdict)
print(f"Open {folder / 'report.html'}")

assert result.summary["audit"]["passed"] and result.angle("pelvis_tx")[-1] > 1.0
