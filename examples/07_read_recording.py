"""Teaches reading a recording, what was detected in it, and writing and viewing it.

Give it a file of your own. Without one, it first makes a BVH of a squat.
"""

import sys

import numpy as np

import ocp

if len(sys.argv) > 1:
    path = sys.argv[1]
else:
    body = ocp.Body()
    bend = 0.5 * (1 - np.cos(np.linspace(0, 2 * np.pi, 121))) / 2
    q = np.tile(body.standing_pose(), (len(bend), 1))
    for coordinate, share in (("hip_flexion", 1), ("knee_angle", 2), ("ankle_angle", 1)):
        for side in "rl":
            q[:, body.index(f"{coordinate}_{side}")] += share * bend
    ankle = body.motion(q, fps=60).positions[:, body.skeleton.index("right_ankle")]
    q[:, :3] -= ankle - ankle[0]  # the feet stay where they are
    path = str(ocp.write(body.motion(q, fps=60), "results/example-recording/squat.bvh"))

# A Motion, Markers or a Table, in metres with z up. unit=, up= and floor= override the detection.
recording = ocp.read(path)
source = recording.source
print(f"{source.format}: {len(recording.time)} frames of {', '.join(recording.names[:4])}, ...")
print(f"The file's unit is {source.unit} m, and its up axis {source.up}.")
print(*source.notes, sep="\n")

print(f"Wrote {ocp.write(recording, 'results/example-recording/recording.csv')}")
print(f"Open {ocp.view(recording, 'results/example-recording/recording.html')}")

again = ocp.read("results/example-recording/recording.csv")
assert np.allclose(again.time, recording.time, atol=1e-4)
