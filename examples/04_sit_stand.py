"""Teaches how to change a task: its costs and constraints are plain lists."""

import ocp

body = ocp.Body()
task = ocp.tasks.sit_stand(body)
healthy = ocp.synthesize(task)

# Flexion is positive, so the torque that extends the knee is negative.
usual = healthy.torque("knee_angle_r").min()
task.constraints.append(ocp.constraints.TorqueLimit("knee_angle_r", lower=0.7 * usual))
weak = ocp.synthesize(task)

for label, result in (("Healthy", healthy), ("Weak right knee", weak)):
    right, left = (-result.torque(knee).min() for knee in ("knee_angle_r", "knee_angle_l"))
    print(f"{label}: the knees extend with up to {right:.0f} N·m (right) and {left:.0f} N·m (left).")
weak.save("results/example-sit-stand")

# The other knee makes up for the weak one.
assert weak.torque("knee_angle_l").min() < weak.torque("knee_angle_r").min() - 5
