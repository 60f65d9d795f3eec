"""How far from a forecast a person may be, and how much a known goal narrows that."""

import numpy as np

import ocp

walk = ocp.repeat_stride(ocp.synthesize(ocp.tasks.gait(ocp.Body())), seconds=4)
raw = ocp.predict(walk, at=2.0)
wrist = raw.motion.skeleton.index("right_wrist")
aimed = ocp.predict(
    walk, at=2.0, constraints=[ocp.Reach("right_wrist", tuple(raw.truth.positions[-1, wrist]))]
)

for name, forecast in (("Without a goal", raw), ("With the wrist's goal", aimed)):
    radius = forecast.radius("pelvis", probability=0.9)[-1]
    error = np.linalg.norm(forecast.positions[-1, 0] - forecast.truth.positions[-1, 0])
    scatter = forecast.sample(30)[:, -1, 0].std(axis=0)
    print(f"{name}, the pelvis should be within {radius:.2f} m after 1 s, and is {error:.2f} m away.")
    print(f"  Its samples scatter by {scatter[0]:.2f} m along the walk and {scatter[1]:.2f} m across it.")

assert aimed.radius("pelvis")[-1] < raw.radius("pelvis")[-1]
