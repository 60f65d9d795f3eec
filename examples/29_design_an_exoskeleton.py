"""Tracks a person, and lets one solve choose the stiffness of an ankle exoskeleton for them."""

import ocp

# In place of your own file, such as "walk.c3d".
recording = ocp.synthesize(ocp.tasks.walk(ocp.Body(1.68, 64, "female"), steps=5), progress=False).markers
trial = ocp.track(recording, mass=64, sex="female")

task = ocp.tasks.gait(trial.body.with_muscles(), speed=trial.gait.speed)
plain = ocp.synthesize(task)
task.devices.append(ocp.devices.ClutchedSpring("ankle_angle_*", stiffness=(0, 400), mass=0.3))
helped = ocp.synthesize(task)

print(helped.design, f"The energy changes by {helped.cost_of_transport / plain.cost_of_transport - 1:+.1%}.")
assert helped.activation("soleus_r").max() < plain.activation("soleus_r").max()
print("See", helped.save("results/example-exoskeleton") / "report.html")
