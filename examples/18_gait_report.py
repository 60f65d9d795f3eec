"""The figures of a gait report, for a walker whose right ankle has lost most of its strength."""

import numpy as np

import ocp

body = ocp.Body(strength={"ankle_angle_r": 0.4})
walk = ocp.synthesize(ocp.tasks.gait(body, speed=1.1))
print(walk.gait)

for ankle in ("ankle_angle_r", "ankle_angle_l"):
    power = walk.cycles(f"{ankle}_power").mean(axis=0) / body.mass
    print(
        f"{ankle} pushes off with {power.max():.1f} W/kg at {np.argmax(power)} % of its cycle, "
        f"and generates {walk.work(ankle, 'positive'):.0f} J in a stride."
    )
print(f"Open or print {walk.save('results/weak-push-off') / 'report.html'}")

assert walk.work("ankle_angle_r", "positive") < walk.work("ankle_angle_l", "positive")
