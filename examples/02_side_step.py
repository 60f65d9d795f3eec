"""Teaches how to read a result: its coordinates and torques are NumPy arrays over `result.time`."""

import numpy as np

import ocp

result = ocp.synthesize(ocp.tasks.side_step(ocp.Body(), side="left", distance=0.35))

# Units are SI and radians, with x forward, y to the left and z up.
print(f"The pelvis ends {result.angle('pelvis_ty')[-1]:.2f} m to the left.")
print(f"The left hip abducts by up to {-np.degrees(result.angle('hip_adduction_l').min()):.0f}°.")
torque = result.torque("hip_adduction_r")
print(f"The right hip's abductors peak at {-torque.min():.0f} N·m, at {result.time[torque.argmin()]:.2f} s.")
result.save("results/example-side-step")

assert abs(result.angle("pelvis_ty")[-1] - 0.35) < 0.01
