"""Walking is cheapest, for each metre, at about the speed that people choose."""

import ocp

body, costs = ocp.Body(muscles=True), {}
for speed in (0.7, 1.0, 1.25, 1.5, 1.8):
    energy = ocp.synthesize(ocp.tasks.gait(body, speed=speed), progress=False).energy
    costs[speed] = energy.gross_cost_of_transport
    print(f"{speed} m/s: {energy.cost_of_transport:.2f} J/kg/m, and {costs[speed]:.2f} with resting")

assert 1.0 <= min(costs, key=costs.get) <= 1.5
