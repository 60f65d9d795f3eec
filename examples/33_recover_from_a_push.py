"""Push the whole body from behind: gently, and then hard enough for a step."""

import ocp

gentle, hard = (ocp.synthesize(ocp.tasks.recover(ocp.Body(), impulse=impulse)) for impulse in (15, 60))
print("15 N·s:", gentle.recovery.in_words())
print("60 N·s:", hard.recovery.in_words())

assert gentle.recovery.strategy == "ankle" and len(hard.recovery.steps) == 1
print("See", hard.save("results/example-recovery") / "report.html")
