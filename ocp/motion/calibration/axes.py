"""Which of a file's axes points up, and the turn that makes it z."""

import numpy as np

from ocp.arrays import Floats
from ocp.motion.calibration.floor import rests_on_zero
from ocp.motion.calibration.person import Sighting
from ocp.motion.markers import ForcePlate

# The file's axes that become our x, y and z. All are rotations, so left stays left.
_TURNS = {
    "x": ("y", "z", "x"),
    "y": ("x", "-z", "y"),
    "z": ("x", "y", "z"),
    "-x": ("y", "-z", "-x"),
    "-y": ("x", "z", "-y"),
    "-z": ("x", "-y", "-z"),
}
_BVH_TURN = ("z", "x", "y")  # people in BVH files face +z, and ours face +x
UP_AXES = tuple(_TURNS)
_Z_UP_FORMATS = ("c3d", "csv", "npz", "amass")
_UPRIGHT = 0.7  # the mean cosine between the body and the vertical
_NEAR_FLOOR = 0.3  # metres; fitted joints sink deeper in lying than in standing
_LEAST_LOAD = 50.0  # newtons


def turn_to_z_up(up: str, file_format: str) -> Floats:
    """The rotation matrix from the file's axes to ours."""
    return np.array(
        [_direction(axis) for axis in (_BVH_TURN if (up, file_format) == ("y", "bvh") else _TURNS[up])]
    )


def usual_up(file_format: str) -> str:
    return "z" if file_format in _Z_UP_FORMATS else "y"


def loaded_axis(plates: tuple[ForcePlate, ...]) -> str | None:
    """The axis along which the plates push, if anything stands on them."""
    loads = [plate.force[np.linalg.norm(plate.force, axis=1) > _LEAST_LOAD] for plate in plates]
    if not sum(map(len, loads)):
        return None
    axis, agreement = _best_followed_axis(np.concatenate(loads))
    return axis if agreement > _UPRIGHT else None


def find_up(
    person: Sighting, plates: tuple[ForcePlate, ...], unit: float, stated: str | None, usual: str
) -> tuple[str, str | None]:
    """The up axis, and a note unless the file's own statement stands unchallenged."""
    axis, agreement = (None, 0.0) if person.upward is None else _best_followed_axis(person.upward)
    is_upright = agreement > _UPRIGHT
    grounded = [up for up in UP_AXES if rests_on_zero(unit * person.points @ _direction(up))]
    if stated is not None:
        if is_upright and axis != stated and stated not in grounded:
            return stated, f"The file says that {stated} is up, but the body lies along {axis}. Check --up."
        return stated, None
    # Unless it is upright along the usual axis, the body may spend much of its time on the floor.
    if not (is_upright and axis == usual) and (stood := _axis_stood_on(person, unit)) is not None:
        return stood, f"Up axis: {stood}, detected from the person's posture and the lowest points."
    if axis is not None and is_upright:
        if axis != usual and usual in grounded and (axis not in grounded or axis not in ("y", "z")):
            return usual, f"Unsure of the up axis: {usual} is assumed, with the person lying. Set --up."
        if axis not in ("y", "z", "-y"):  # a camera's y points down
            return axis, f"Unsure of the up axis: {axis} is assumed, unless the person is lying. Set --up."
        return axis, f"Up axis: {axis}, detected from the person's posture."
    # Some files hold the force on the plate rather than on the person, so its sign proves nothing.
    if (pushed := loaded_axis(plates)) is not None:
        vertical = pushed[-1]
        is_below = len(person.points) and np.nanmedian(person.points @ _direction(vertical)) < 0
        up = f"-{vertical}" if is_below else vertical
        return up, f"Up axis: {up}, detected from the force plates."
    likely = axis or _longest_axis(person.points)
    if axis is None and likely is not None and likely in grounded:
        return likely, f"Up axis: {likely}, detected from the shape and the lowest points."
    up = grounded[0] if len(grounded) == 1 and grounded[0] in ("y", "z") else usual
    if not grounded and likely in ("y", "z") and person.upward is None and _is_tall(person, unit):
        up = likely
    return up, f"Unsure of the up axis: {up} is assumed. Set --up."


def _axis_stood_on(person: Sighting, unit: float) -> str | None:
    """Of y and z, one along which the person stands at times, and whose zero they never leave."""
    if person.upward is None:
        return None
    leaning = person.upward / np.linalg.norm(person.upward, axis=1, keepdims=True)
    sways = {}
    for axis in ("y", "z"):
        lowest = unit * np.nanmin(person.points @ _direction(axis), axis=1)
        if (leaning @ _direction(axis)).max() > _UPRIGHT and np.abs(lowest).max() < _NEAR_FLOOR:
            sways[axis] = float(lowest.std())
    return min(sways, key=lambda axis: sways[axis], default=None)


def _is_tall(person: Sighting, unit: float) -> bool:
    return unit * person.size > person.adult_size / 2


def _direction(axis: str) -> Floats:
    return np.eye(3)["xyz".index(axis[-1])] * (-1 if axis.startswith("-") else 1)


def _best_followed_axis(vectors: Floats) -> tuple[str, float]:
    """The axis that the vectors follow best, and their mean cosine with it."""
    mean = (vectors / np.linalg.norm(vectors, axis=1, keepdims=True)).mean(axis=0)
    axis = max(UP_AXES, key=lambda axis: mean @ _direction(axis))
    return axis, float(mean @ _direction(axis))


def _longest_axis(points: Floats) -> str | None:
    if not len(points):
        return None
    return "xyz"[int(np.median(np.nanstd(points, axis=1), axis=0).argmax())]
