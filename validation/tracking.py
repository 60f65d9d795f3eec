"""Compares `ocp.track` with OpenSim's published fits and with force plates.

    python validation/tracking.py [DATA]     # or set OCP_DATA

Prints each figure beside its tolerance. The exit status is 1 if one is missed.
"""

import os
import sys
from pathlib import Path

from ocp.api.validation.tracking import tracking_checks


def figures(data: Path) -> list[tuple[str, float, float, str]]:
    """What, value, tolerance and unit."""
    return [(c.description, c.value, c.most, c.unit) for c in tracking_checks(data / "reference")]


if __name__ == "__main__":
    if len(sys.argv) < 2 and "OCP_DATA" not in os.environ:
        sys.exit("Give the data folder, or set OCP_DATA.")
    lines = figures(Path(sys.argv[1] if len(sys.argv) > 1 else os.environ["OCP_DATA"]))
    for what, value, tolerance, unit in lines:
        print(
            f"{what:55} {value:6.2f} {unit:7} at most {tolerance:g}{'' if value <= tolerance else '  MISSED'}"
        )
    sys.exit(any(value > tolerance for _, value, tolerance, _ in lines))
