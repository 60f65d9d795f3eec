"""Teaches forecasting, and bending the forecast to a goal and around an obstacle."""

import ocp
from ocp import Avoid, Box, Floor, Reach

# Any skeleton recording would do in its place: walk = ocp.read("walk.bvh")
walk = ocp.repeat_stride(ocp.synthesize(ocp.tasks.gait(ocp.Body())), seconds=5)

# Only the second before `at` is seen. The rest of the walk is the truth to compare with.
plain = ocp.predict(walk, at=2.0, horizon=1.0)
print(f"After 1 s the errors of nine key joints add up to {plain.audit['summed_error'].value:.2f} m.")

# The walk goes along x, and is at x = 2.5 m after 2 s. A crate stands in its way.
crate = Box(centre=(4.0, -0.25, 0.4), size=(0.5, 0.5, 0.8), heading=0.3)
handle = Reach("right_wrist", (5.4, 0.1, 1.0))
detour = ocp.predict(walk, at=2.0, horizon=2.5, constraints=[handle, Avoid(crate, margin=0.05), Floor()])
print(detour.verdict)
print("Open in a browser:", detour.save("results/example-predict") / "report.html")

assert detour.audit["clearance"].value >= 0.05 > detour.audit["raw_clearance"].value
