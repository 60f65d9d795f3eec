"""From a force plate's channels to its force and its moment about the middle of its surface.

Everything here is in the plate's own axes, with moments in newtons times the file's length unit.
"""

import numpy as np

from ocp.arrays import Floats

CHANNELS = {1: 6, 2: 6, 3: 8, 4: 6, 5: 8, 6: 12, 7: 8}
CALIBRATED_OUTPUTS = {4: 6, 5: 6, 6: 12, 7: 8}
FOUR_SENSORS = (3, 6, 7)


def surface_load(kind: int, signals: Floats, origin: Floats, z_up: bool) -> tuple[Floats, Floats]:
    """`signals` (T, outputs) are already calibrated, and `origin` is FORCE_PLATFORM:ORIGIN."""
    if kind == 1:
        force, zero = signals[:, :3], np.zeros(len(signals))
        pressure_centre = np.column_stack([signals[:, 3:5], zero])
        return force, np.cross(pressure_centre, force) + np.column_stack([zero, zero, signals[:, 5]])
    if kind in FOUR_SENSORS:
        force, moment = _four_sensors(_paired(signals) if kind == 6 else signals, *np.abs(origin[:2]))
        to_surface = np.array([0.0, 0.0, origin[2]])
    else:
        force, moment, to_surface = signals[:, :3], signals[:, 3:], origin
    # Exporters store this vector either way round, but the surface is always above the sensors.
    if to_surface[2] != 0 and (to_surface[2] > 0) != z_up:
        to_surface = -to_surface
    return force, moment - np.cross(to_surface, force)


def _paired(signals: Floats) -> Floats:
    """The eight usual channels, from x, y and z of each of four sensors."""
    x, y, z = signals[:, 0::3].T, signals[:, 1::3].T, signals[:, 2::3].T
    return np.column_stack([x[0] + x[1], x[2] + x[3], y[0] + y[3], y[1] + y[2], *z])


def _four_sensors(signals: Floats, a: float, b: float) -> tuple[Floats, Floats]:
    """Sensors 1 to 4 sit at (a, b), (-a, b), (-a, -b) and (a, -b)."""
    x12, x34, y14, y23, z1, z2, z3, z4 = signals.T
    force = [x12 + x34, y14 + y23, z1 + z2 + z3 + z4]
    moment = [b * (z1 + z2 - z3 - z4), a * (z2 + z3 - z1 - z4), b * (x34 - x12) + a * (y14 - y23)]
    return np.column_stack(force), np.column_stack(moment)
