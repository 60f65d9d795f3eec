"""Run, take the stairs, and let the solver find its own footsteps onto a kerb."""

import ocp

body = ocp.Body()
kerb = ocp.Platforms([ocp.Box((1.6, 0, 0.06), (1.6, 1.6, 0.12))])
tasks = {
    "run": ocp.tasks.run(body, speed=3.0),
    "downstairs": ocp.tasks.stairs(body, rise=-0.17),
    "kerb": ocp.tasks.walk(body, to=(1.3, 0), terrain=kerb),
}
for name, task in tasks.items():
    result = ocp.synthesize(task)
    folder = result.save(f"results/example-{name}")
    knee = abs(result.torque("knee_angle_r")).max() / body.mass
    print(f"{name}: the right knee's moment peaks at {knee:.1f} N·m/kg. See {folder / 'report.html'}")

# The walk ends on top of the kerb.
assert abs(result.angle("pelvis_tz")[-1] - result.angle("pelvis_tz")[0] - 0.12) < 0.01
