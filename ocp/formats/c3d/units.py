"""The length units of a C3D file's moments, and of a file that names none."""

import math
import re

from ocp.motion.calibration.units import length_unit


def likely_unit(length: float, usual_metres: float) -> float:
    """Of metres, centimetres and millimetres, the one that brings `length` nearest its usual size."""
    return min((1.0, 0.01, 0.001), key=lambda unit: abs(math.log(unit * (length or 1) / usual_metres)))


def lever_unit(moment_unit: str) -> float | None:
    """Metres in the length of a moment's unit, such as "Nmm", "N.m" or "newton metres"."""
    match = re.fullmatch(r"(?:newtons?|nt|n)[\W_]*(\w+)", moment_unit.lower())
    return length_unit(match[1]) if match else None
