"""Teaches how to put a recording on the body and get joint torques from it.

The recording here is a synthesized walk saved as BVH, so the true torques are known. Give `ocp.track` your
own BVH, AMC, C3D or TRC file in its place.
"""

import tempfile
from pathlib import Path

import numpy as np

import ocp

truth = ocp.synthesize(ocp.tasks.walk(ocp.Body(mass=73), steps=2))
with tempfile.TemporaryDirectory() as folder:
    recording = Path(folder) / "walk.bvh"
    ocp.write(truth.motion, recording)
    result = ocp.track(recording, mass=73)

print(result.verdict)
for event in result.events:
    print(f"{event.time:.2f} s: {event.context} {event.label}")
for name, motion in (("tracked", result), ("true", truth)):
    print(f"Peak ankle torque, {name}: {np.abs(motion.torque('ankle_angle_l')).max():.0f} N·m")
result.save("results/example-tracking")

peak, true_peak = (np.abs(motion.torque("ankle_angle_l")).max() for motion in (result, truth))
assert abs(peak / true_peak - 1) < 0.2
