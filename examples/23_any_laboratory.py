"""Teaches what tracking does with a laboratory's file as it comes: unknown names, and legs that swap.

The markers here are put on a synthesized walk. Give `ocp.track` your own C3D or TRC file in their place.
"""

import numpy as np

import ocp

truth = ocp.synthesize(ocp.tasks.walk(ocp.Body(), steps=2))
worn = {  # the right side's, in metres from the joint above
    "EIAS": ("pelvis", (0.085, -0.12, 0.08)),
    "EIPS": ("pelvis", (-0.11, -0.045, 0.105)),
    "cuisse": ("thigh_{}", (0.03, -0.07, -0.22)),
    "genou": ("thigh_{}", (0, -0.06, -0.415)),
    "cheville": ("shank_{}", (0, -0.045, -0.43)),
    "talon": ("foot_{}", (-0.065, 0, -0.03)),
    "orteil": ("foot_{}", (0.135, 0, -0.03)),
}
paths = {
    f"{name}_{letter}": truth.body.placements(truth.q[::2], [link.format(side)])[:, 0, :3]
    @ (x, sign * y, z, 1)
    for name, (link, (x, y, z)) in worn.items()
    for letter, side, sign in (("D", "r", 1), ("G", "l", -1))
}
positions = np.stack(list(paths.values()), axis=1)
positions[60:80, [10, 11]] = positions[60:80, [11, 10]]  # the heels swap labels for 0.2 s

result = ocp.track(ocp.Markers(tuple(paths), truth.fps / 2, positions), mass=73)
tracking = result.summary["tracking"]
for name, marker in tracking["markers"].items():
    print(f"{name} was taken for {marker['landmark']}, by {marker['by']}")
print(*tracking["notes"], sep="\n")

assert tracking["markers"]["talon_D"]["landmark"] == "right_heel"
assert any("swap" in note for note in tracking["notes"])
