"""Forecast a walker who reaches for something, with the torques and forces that it takes."""

import numpy as np

import ocp

walk = ocp.repeat_stride(ocp.synthesize(ocp.tasks.gait(ocp.Body())), 3)
goal = ocp.Reach("right_wrist", (3.4, -0.4, 1.3))
future = ocp.predict(walk, at=1.5, physical=True, mass=73, constraints=[goal])

print(f"The shoulder needs up to {np.abs(future.torque('arm_flex_r')).max():.0f} N·m.")
assert future.audit["goal_error_right_wrist"].value < 0.01
print("See", future.save("results/example-physical-forecast") / "report.html")
