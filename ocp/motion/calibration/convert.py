"""Brings a recording from a file's units and axes into metres, with z up and the floor at zero."""

from dataclasses import dataclass, replace
from typing import TypeVar, cast

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError, check_name, check_number
from ocp.motion import ForcePlate, Markers, Motion, Recording, Source, Table
from ocp.motion.calibration.axes import UP_AXES, find_up, loaded_axis, turn_to_z_up, usual_up
from ocp.motion.calibration.floor import find_floor
from ocp.motion.calibration.person import sighting_of
from ocp.motion.calibration.units import UNITS, find_unit, length_unit
from ocp.motion.source import is_raw

AnyRecording = TypeVar("AnyRecording", bound=Recording)

# Only our own files in these formats come with an up axis, and their floor is at zero.
_STATE_UP_ONLY_IF_OURS = ("trc", "csv")


@dataclass(frozen=True)
class Overrides:
    """What the user knows better than the detection. `unit` and `floor` are in metres."""

    unit: float | None = None
    up: str | None = None
    floor: float | None = None

    @classmethod
    def checked(cls, unit: str | float | None, up: str | None, floor: float | None) -> "Overrides":
        return cls(
            None if unit is None else _metres(unit),
            None if up is None else check_name("up axis", str(up).lower().removeprefix("+"), UP_AXES),
            None if floor is None else check_number("floor", floor),
        )


def calibrate(recording: Recording, overrides: Overrides, *, raw: bool = False) -> Recording:
    """Complete the recording's `source`, and convert the data unless `raw`."""
    source = recording.source
    assert source is not None, "readers give a source"
    if source.converted:
        if overrides == Overrides():
            return recording
        source = replace(source, unit=overrides.unit or 1.0, up=overrides.up or "z", floor=0.0)
    elif isinstance(recording, Table):
        source = _detect_in_table(recording, source, overrides)
    else:
        source = _detect_from_person(recording, source, overrides)
    floor = source.floor if overrides.floor is None else overrides.floor
    source = replace(source, floor=floor, converted=not raw)
    if raw or source.unit is None or source.up is None:
        return replace(recording, source=source)
    frame = _Frame(turn_to_z_up(source.up, source.format), source.unit, np.array([0, 0, floor or 0.0]))
    if isinstance(recording, Motion):
        return replace(frame.motion(recording), source=source)
    plates = tuple(map(frame.plate, recording.plates))
    if isinstance(recording, Table):
        return replace(recording, plates=plates, source=source)
    return replace(recording, positions=frame.points(recording.positions), plates=plates, source=source)


def converted(recording: AnyRecording) -> AnyRecording:
    """In metres with z up: a raw recording as its source describes it, and any other as it is."""
    source = recording.source
    if not is_raw(source):
        return recording
    return cast(AnyRecording, calibrate(recording, Overrides(source.unit, source.up, source.floor)))


def _metres(unit: str | float) -> float:
    if isinstance(unit, str):
        if metres := UNITS.get(unit.lower()) or length_unit(unit):
            return metres
        try:
            unit = float(unit)
        except ValueError:
            raise InputError(
                f"Unknown unit {unit!r}. Choose from: {', '.join(UNITS)}, or give the metres in one unit."
            ) from None
    return check_number("unit", unit, 1e-9, 1e3, "m")


def _detect_from_person(recording: Motion | Markers, source: Source, overrides: Overrides) -> Source:
    person = sighting_of(recording)
    plates = recording.plates if isinstance(recording, Markers) else ()
    unit, unit_note = (
        (overrides.unit, None) if overrides.unit else find_unit(person, source.unit, source.format)
    )
    up, up_note = overrides.up, None
    if up is None:
        up, up_note = find_up(person, plates, unit, source.up, usual_up(source.format))
    floor, floor_note = 0.0, None
    is_ours = source.up is not None and source.format in _STATE_UP_ONLY_IF_OURS
    # Plates lie in the lab's floor, and without feet the lowest point says nothing about it.
    if overrides.floor is None and not is_ours and not plates and person.upward is not None:
        floor = find_floor(unit * person.points @ turn_to_z_up(up, source.format)[2])
    if floor:
        floor_note = (
            f"Floor: at {floor:+.3f} m, detected from the lowest feet. --floor 0 keeps the file's heights."
        )
    notes = tuple(note for note in (unit_note, up_note, floor_note) if note)
    return replace(source, unit=unit, up=up, floor=floor, notes=source.notes + notes)


def _detect_in_table(table: Table, source: Source, overrides: Overrides) -> Source:
    """Only the plates of a table are converted, so without them there is nothing to find."""
    unit, up, notes = overrides.unit or source.unit, overrides.up or source.up, list(source.notes)
    if not table.plates:
        return replace(source, unit=unit, up=up)
    up, pushed = up or usual_up(source.format), loaded_axis(table.plates)
    # Tables do not state their axes. OpenSim's y is only a custom, and the forces are evidence.
    if overrides.up is None and pushed not in (None, up):
        up = str(pushed)[-1]
        if up == pushed:
            notes.append(f"Up axis: {up}, detected from the ground forces.")
        else:
            notes.append(
                f"Unsure of the up axis: {up} is assumed, but the forces point along {pushed}. Set --up."
            )
    return replace(source, unit=unit or 1.0, up=up, floor=0.0, notes=tuple(notes))


@dataclass(frozen=True, eq=False)
class _Frame:
    turn: Floats
    unit: float
    floor: Floats

    def lengths(self, vectors: Floats) -> Floats:
        return (vectors.reshape(-1, 3) @ (self.unit * self.turn.T)).reshape(vectors.shape)

    def points(self, points: Floats) -> Floats:
        return self.lengths(points) - self.floor

    def plate(self, plate: ForcePlate) -> ForcePlate:
        force, moment = plate.force @ self.turn.T, plate.moment @ self.turn.T
        return replace(plate, force=force, point=self.points(plate.point), moment=moment)

    def motion(self, motion: Motion) -> Motion:
        """Every joint's own axes turn with the world's, so a rest pose that stood upright still does."""
        skeleton = motion.skeleton
        # The offset of a second root is its place in the world.
        drop = np.outer(
            [joint > 0 and parent < 0 for joint, parent in enumerate(skeleton.parents)], self.floor
        )
        tips = {name: self.lengths(tip) for name, tip in skeleton.tips.items()}
        # turn · R · turnᵀ as one large product, which is much faster than many of 3 by 3.
        rotations = motion.rotations.reshape(-1, 9) @ np.kron(self.turn, self.turn).T
        return replace(
            motion,
            skeleton=replace(skeleton, offsets=self.lengths(skeleton.offsets) - drop, tips=tips),
            root_positions=self.points(motion.root_positions),
            rotations=rotations.reshape(motion.rotations.shape),
            translations=None if motion.translations is None else self.lengths(motion.translations) - drop,
        )
