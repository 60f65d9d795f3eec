"""Teaches contact forces, and the audit that rechecks a motion between the solver's nodes."""

import ocp

body = ocp.Body(height=1.80, mass=75)
result = ocp.synthesize(ocp.tasks.jump(body, jump_height=0.2))

vertical = (result.ground_force("right") + result.ground_force("left"))[:, 2]
flight = result.time[~result.in_contact.any(axis=1)]
print(f"In the air from {flight[0]:.2f} to {flight[-1]:.2f} s.")
print(f"The ground force peaks at {vertical.max() / body.weight:.1f} times body weight.")

for figure in result.audit.values():
    print(f"{figure.description}: {figure.value:.2g} {figure.unit} (limit {figure.limit:g})")
result.save("results/example-jump")

# A rise of h takes a flight of 2 √(2h / g).
assert abs(flight[-1] - flight[0] - 2 * (2 * 0.2 / 9.81) ** 0.5) < 0.05
