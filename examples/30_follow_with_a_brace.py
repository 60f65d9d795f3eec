"""Take a motion as it is, and see how a knee brace would change that very motion."""

import numpy as np

import ocp

stride = ocp.synthesize(ocp.tasks.gait(ocp.Body()))  # or any recording: ocp.read("walk.bvh")
braced = ocp.Body(brace={"knee_angle_r": (0.0, 0.4)})
result = ocp.synthesize(ocp.tasks.follow(braced, stride, free_timing=False))

for name in ("knee_angle_r", "pelvis_list"):
    before, after = (np.degrees(np.ptp(motion.angle(name))) for motion in (stride, result))
    print(f"{name} moves through {before:.0f}° without the brace, and {after:.0f}° with it")

assert result.angle("knee_angle_r").max() <= 0.4 < stride.angle("knee_angle_r").max()
print("See", result.save("results/example-braced") / "report.html")
