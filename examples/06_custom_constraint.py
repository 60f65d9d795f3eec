"""Teaches how to write a constraint of your own: walk with a full cup in the right hand.

A `Node` stands for any instant. It gives CasADi expressions, and the solver takes their derivatives.
A cost is as short: subclass `ocp.Cost` and return a scalar from `value(self, node)`.
"""

from dataclasses import dataclass

import numpy as np

import ocp


@dataclass
class SteadyHand(ocp.Constraint):
    """The right wrist rises and falls by at most `speed` m/s."""

    speed: float

    def bounds(self, node: ocp.Node) -> ocp.Bounds:
        rising = node.rate(node.position("right_wrist")[2])
        return ocp.Bounds(rising, -self.speed, self.speed, unit="m/s")


body = ocp.Body()
task = ocp.tasks.gait(body, speed=1.1)
task.constraints += [ocp.constraints.JointRange("elbow_flex_r", lower=1.2), SteadyHand(speed=0.03)]
result = ocp.synthesize(task)

for side in ("right", "left"):
    heights = body.positions(result.q, [f"{side}_wrist"])[:, 0, 2]
    print(f"The {side} wrist moves {1000 * np.ptp(heights):.0f} mm up and down.")
result.save("results/example-custom-constraint")

cup = body.positions(result.q, ["right_wrist"])[:, 0, 2]
assert np.abs(np.gradient(cup, result.time)).max() < 0.06  # a little over the bound between the nodes
