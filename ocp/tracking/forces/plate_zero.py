"""What an empty plate reads, which should be nothing; and which way round it gives its force."""

from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d

from ocp.motion import ForcePlate
from ocp.motion.spells import spells

_MOST_OFFSET, _LEAST_OFFSET = 120.0, 4.0  # N
_QUIET, _QUIET_FOR = 10.0, 0.1  # N that an empty plate's smoothed reading varies within so many seconds
_LIGHT, _FIRM = 10.0, 150.0  # N: enough for a centre of pressure, and surely a person


def pushing_up(plate: ForcePlate, notes: list[str]) -> ForcePlate:
    vertical = plate.force[:, 2]
    if vertical[np.abs(vertical) > _FIRM].sum() >= 0:
        return plate
    notes.append(f"Plate {plate.name} gives the person's action on the ground; it was reversed.")
    return replace(plate, force=-plate.force, moment=-plate.moment)


def zeroed(plate: ForcePlate, notes: list[str]) -> ForcePlate:
    """Less what it reads while nobody is on it, joined by straight lines under the steps."""
    rate = 1 / np.median(np.diff(plate.time))
    smooth = uniform_filter1d(plate.force[:, 2], max(round(0.03 * rate), 1))
    width = max(round(_QUIET_FOR * rate), 3)
    empty = (maximum_filter1d(smooth, width) - minimum_filter1d(smooth, width) < _QUIET) & (
        np.abs(smooth) < _MOST_OFFSET
    )
    # A foot that rests lightly is quiet too, but an empty plate reads less within a few seconds.
    empty &= smooth < minimum_filter1d(np.where(empty, smooth, np.inf), round(3 * rate) + 1) + 30
    second = max(round(rate), 1)
    pieces = [
        slice(at, min(at + second, spell.stop))
        for spell in spells(empty)
        for at in range(spell.start, spell.stop, second)
    ]
    if not pieces:
        return plate
    wrench = np.hstack([plate.force, np.cross(plate.point, plate.force) + plate.moment])
    times = np.array([plate.time[piece].mean() for piece in pieces])
    levels = np.array([np.median(wrench[piece], axis=0) for piece in pieces])
    if (worst := np.linalg.norm(levels[:, :3], axis=1).max()) < _LEAST_OFFSET:
        return plate
    notes.append(
        f"Plate {plate.name} reads up to {worst:.0f} N with nobody on it. That zero drift was subtracted."
    )
    offset = np.column_stack([np.interp(plate.time, times, column) for column in levels.T])
    if np.ptp(times) > 0.5:  # a drift goes on under the first and the last step
        offset += np.outer(
            np.clip(plate.time - np.clip(plate.time, times[0], times[-1]), -1, 1),
            np.polyfit(times, levels, 1)[0],
        )
    force = (plate.force - offset[:, :3]) * ~empty[:, None]
    moment, loaded = wrench[:, 3:] - offset[:, 3:] - np.cross(plate.point, force), force[:, 2:] > _LIGHT
    shift = np.cross((0, 0, 1), moment) / np.maximum(force[:, 2:], _LIGHT) * loaded
    # The drift pulls the centre of pressure aside under a light load, unless the exporter found that centre
    # in another way. The true one has the shorter path.
    within = (loaded[1:] & loaded[:-1])[:, 0]
    paths = [np.abs(np.diff(point, axis=0))[within].sum() for point in (plate.point, plate.point + shift)]
    if paths[0] < paths[1]:
        return replace(plate, force=force)
    return replace(
        plate, force=force, point=plate.point + shift, moment=(moment - np.cross(shift, force)) * loaded
    )
