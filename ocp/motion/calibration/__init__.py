"""Finds a recording's length unit, up axis and floor from the person in it, and converts it."""

from ocp.motion.calibration.axes import UP_AXES
from ocp.motion.calibration.convert import Overrides, calibrate, converted
from ocp.motion.calibration.units import unit_name

__all__ = ["UP_AXES", "Overrides", "calibrate", "converted", "unit_name"]
