"""What a cart costs the ankles, what a device gives back, and what a box asks of the back."""

import ocp
from ocp.elements import OutsideForce

body = ocp.Body()
cart = OutsideForce("pelvis", (-60, 0, 0))
motors = ocp.devices.Motor("ankle_angle_*", most=30)
peaks = {}
for name, (elements, devices) in {
    "free": ([], []),
    "with a cart": ([cart], []),
    "and a device": ([cart], [motors]),
}.items():
    task = ocp.tasks.gait(body)
    task.elements += elements
    task.devices += devices
    result = ocp.synthesize(task)
    own = result.tau if result.device_tau is None else result.tau - result.device_tau
    peaks[name] = abs(own[:, body.index("ankle_angle_r")]).max()
    print(f"{name}: the ankle's own torque peaks at {peaks[name]:.0f} N·m")

lifting = ocp.synthesize(ocp.tasks.lift(body, load=12))
print(lifting.verdict, "See", lifting.save("results/example-lift") / "report.html")

assert peaks["and a device"] < peaks["with a cart"]
