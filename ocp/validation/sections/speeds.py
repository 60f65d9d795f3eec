"""The default gait's timing from slow to fast, beside the measured trends."""

import math

from ocp.body import Body
from ocp.synthesis import tasks
from ocp.validation.checks.matching import solved
from ocp.validation.checks.section import Check, Rows, Section

_METHOD = (
    "The trends are 69.5 − 4.9 v percent of stance (Schreiber and Moissenet, 2019) and 105 √v steps a minute "
    "(Fukuchi et al., 2018). The default timing is an input that follows such laws, so agreement is no "
    "prediction. It shows that the body can walk with that timing, and pass the audit."
)


def speeds_section() -> Section:
    checks, table = [], Rows("Timing", ["Speed, m/s", "Stance, %", "Trend", "Steps a minute", "Trend"], [])
    for speed in (0.7, 1.0, 1.6, 2.0):
        gait = solved(tasks.gait(Body(), speed=speed)).gait
        assert gait is not None
        stance, cadence = 69.5 - 4.9 * speed, 105 * math.sqrt(speed)
        key, name = f"speed.{round(10 * speed)}", f"Walking at {speed} m/s"
        checks += [
            Check(f"{key}.stance", f"{name}, stance less the trend", gait.stance - stance, "points", -2, 2),
            Check(
                f"{key}.cadence", f"{name}, cadence over the trend", gait.cadence / cadence, "", 0.92, 1.08
            ),
        ]
        table.rows.append([speed, gait.stance, stance, gait.cadence, cadence])
    return Section("Synthesis: walking speeds", [_METHOD], checks, [table])
