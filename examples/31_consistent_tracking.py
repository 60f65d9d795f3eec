"""Track noisy markers so that the motion and the plates' forces agree."""

from dataclasses import replace

import numpy as np

import ocp

markers = ocp.synthesize(ocp.tasks.gait(ocp.Body())).markers  # or your own: ocp.read("walk.c3d")
noise = np.random.default_rng(0).normal(scale=0.003, size=markers.positions.shape)
trial = replace(markers, positions=markers.positions + noise)

plain, consistent = ocp.track(trial, mass=73), ocp.track(trial, mass=73, consistent=True)
before, after = (result.audit["residual_force_rms"].value for result in (plain, consistent))
print(f"Force left unexplained: {before:.1f}% of body weight, and then {after:.1f}%.")

assert after < 1 < before
print("See", consistent.save("results/example-consistent") / "report.html")
