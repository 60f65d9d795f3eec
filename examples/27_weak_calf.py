"""What a weak calf does to walking: less push, a deeper ankle, and more energy."""

import numpy as np

import ocp

results = {}
for share in (1.0, 0.25):
    body = ocp.Body().with_muscles(strength={"calf": share})
    results[share] = result = ocp.synthesize(ocp.tasks.gait(body, speed=1.2))
    force, ankle = result.muscle_force("calf_r").max(), np.degrees(result.angle("ankle_angle_r").max())
    print(f"{share:.0%}: calf {force:.0f} N, ankle {ankle:.0f}°, {result.cost_of_transport:.2f} J/kg/m")

assert results[0.25].cost_of_transport > results[1.0].cost_of_transport
print("See", results[0.25].save("results/example-weak-calf") / "report.html")
