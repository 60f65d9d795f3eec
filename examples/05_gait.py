"""Teaches periodic motions, the comparison with measured walking, and starting from an earlier result."""

import ocp

body = ocp.Body()
usual = ocp.synthesize(ocp.tasks.gait(body, speed=1.25))
usual.save("results/example-gait")

comparison = usual.summary["comparison"]
for coordinate, figures in comparison["angles"].items():
    print(f"{coordinate}: {figures['rmse']:.1f}° RMS from the measured mean")
print(comparison["note"])

# The guess is stretched to the new stride. The folder of a saved result would do as well.
brisk = ocp.synthesize(ocp.tasks.gait(body, speed=1.4), guess=usual)
for result in (usual, brisk):
    speed = result.summary["inputs"]["settings"]["speed"]
    print(f"At {speed} m/s the ankle pushes off with {-result.torque('ankle_angle_r').min():.0f} N·m.")

assert comparison["angles"]["knee_angle_r"]["rmse"] < 5
assert brisk.gait.step_length > usual.gait.step_length
