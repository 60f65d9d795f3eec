"""Reverses the y axis of a recording whose file has left-handed axes."""

from dataclasses import replace

from ocp.errors import InputError
from ocp.motion import ForcePlate, Markers, Recording


def mirrored(recording: Recording) -> Markers:
    if not isinstance(recording, Markers):
        raise InputError("Only markers and keypoints can be mirrored, and this recording has neither.")
    plates = tuple(map(mirrored_plate, recording.plates))
    return replace(recording, positions=recording.positions * (1, -1, 1), plates=plates)


def mirrored_plate(plate: ForcePlate) -> ForcePlate:
    flip = (1, -1, 1)
    return replace(plate, force=plate.force * flip, point=plate.point * flip, moment=-plate.moment * flip)
