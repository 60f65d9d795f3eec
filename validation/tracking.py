"""Compares `ocp.track` with OpenSim's published fits and with force plates.

    python validation/tracking.py [DATA]     # or set OCP_DATA

Prints each figure beside its tolerance. The exit status is 1 if one is missed.
"""

import os
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import ocp

OPENCAP_MASS, SUBJECT01_MASS = 60.0, 72.6  # kg; OpenCap's is what its plates read in standing
JOINTS = [name + side for name in ("hip_flexion", "knee_angle", "ankle_angle") for side in ("_r", "_l")]
Line = tuple[str, float, float, str]  # what, value, tolerance, unit


def rms_between(result: ocp.Result, ours: np.ndarray, time: np.ndarray, theirs: np.ndarray) -> float:
    shared = (time >= result.time[0]) & (time <= result.time[-1])
    return float(np.sqrt(np.mean((np.interp(time, result.time, ours) - theirs)[shared] ** 2)))


def opencap(folder: Path) -> Iterator[Line]:
    for trial in ("walking1", "walking2"):
        result = ocp.track(folder / f"{trial}.trc", mass=OPENCAP_MASS, progress=False)
        published = ocp.read(folder / f"{trial}_ik.mot")
        for joint in JOINTS:
            error = rms_between(result, result.angle(joint), published.time, published.column(joint))
            yield f"OpenCap {trial}, {joint}", np.degrees(error), 5, "°"
        for plate, side in zip(ocp.read(folder / f"{trial}_grf.mot").plates, ("right", "left"), strict=True):
            # The trailing foot starts off its plate, so the comparison starts at its toe-off.
            later = plate.time >= 0.25
            error = rms_between(
                result, result.ground_force(side)[:, 2], plate.time[later], plate.force[later, 2]
            )
            yield (
                f"OpenCap {trial}, estimated vertical force, {side}",
                100 * error / result.body.weight,
                10,
                "% BW",
            )


def subject01(folder: Path) -> Iterator[Line]:
    markers, forces = folder / "subject01_walk1.trc.xz", folder / "subject01_walk1_grf.mot.xz"
    result = ocp.track(markers, mass=SUBJECT01_MASS, forces=forces, progress=False)
    published = ocp.read(folder / "inverse_dynamics.sto")
    for joint in JOINTS:
        theirs = published.column(f"{joint}_moment") * (-1 if "knee" in joint else 1)  # its knee extends
        error = rms_between(result, result.torque(joint), published.time, theirs)
        yield f"subject01, {joint} torque", error / SUBJECT01_MASS, 0.15, "N·m/kg"
    result = ocp.track(markers, mass=SUBJECT01_MASS, progress=False)
    for plate, side in zip(ocp.read(forces).plates, ("right", "left"), strict=True):
        error = rms_between(result, result.ground_force(side)[:, 2], plate.time, plate.force[:, 2])
        yield f"subject01, estimated vertical force, {side}", 100 * error / result.body.weight, 10, "% BW"


def figures(data: Path) -> list[Line]:
    return [
        *opencap(data / "reference/opencap_subject4"),
        *subject01(data / "reference/walk_opensim_subject01"),
    ]


if __name__ == "__main__":
    if len(sys.argv) < 2 and "OCP_DATA" not in os.environ:
        sys.exit("Give the data folder, or set OCP_DATA.")
    lines = figures(Path(sys.argv[1] if len(sys.argv) > 1 else os.environ["OCP_DATA"]))
    for what, value, tolerance, unit in lines:
        print(
            f"{what:55} {value:6.2f} {unit:7} at most {tolerance:g}{'' if value <= tolerance else '  MISSED'}"
        )
    sys.exit(any(value > tolerance for _, value, tolerance, _ in lines))
