"""Teaches what-if studies: a load, a weak joint, a brace, a slope and a turn."""

import math

import numpy as np

import ocp

studies = {
    "usual": ocp.tasks.gait(ocp.Body()),
    "backpack": ocp.tasks.gait(ocp.Body(load={"back": 20})),
    "weak-ankle": ocp.tasks.gait(ocp.Body(strength={"ankle_angle_r": 0.4})),
    "stiff-knee": ocp.tasks.gait(ocp.Body(brace={"knee_angle_r": (0, 0.2)})),
    "uphill": ocp.tasks.gait(ocp.Body(), slope=math.radians(10)),
    "downhill": ocp.tasks.gait(ocp.Body(), slope=math.radians(-10)),
    "turn": ocp.tasks.walk(ocp.Body(), steps=3, turn=math.radians(90)),
}

works = {}
print(f"{'':12}{'push-off':>12}{'knee bend':>12}{'net work':>12}{'heading':>12}")
for name, task in studies.items():
    result = ocp.synthesize(task, progress=False)
    result.save(f"results/example-{name}")
    push_off = -result.torque("ankle_angle_r").min()
    knee = math.degrees(result.angle("knee_angle_r").max())
    # The first six coordinates place the pelvis; the joints follow.
    works[name] = work = np.trapezoid((result.tau * result.v)[:, 6:].sum(axis=1), result.time)
    heading = math.degrees(result.angle("pelvis_rotation")[-1])
    print(f"{name:12}{push_off:8.0f} N·m{knee:11.0f}°{work:10.0f} J{heading:11.0f}°")

assert works["uphill"] > works["usual"] + 100 > works["downhill"] + 200
