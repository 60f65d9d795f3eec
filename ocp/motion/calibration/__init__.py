"""Finds a recording's length unit, up axis and floor from the person in it, and converts it."""

from ocp.motion.calibration.axes import UP_AXES
from ocp.motion.calibration.convert import Overrides, calibrate
from ocp.motion.calibration.units import UNITS, unit_name

__all__ = ["UNITS", "UP_AXES", "Overrides", "calibrate", "unit_name"]
