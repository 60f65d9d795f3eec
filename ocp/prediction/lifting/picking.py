"""Picks the smoother's points from a recording's: by name from keypoints, or as the joints under markers."""

from collections.abc import Mapping

import numpy as np

from ocp.arrays import Floats
from ocp.errors import InputError
from ocp.identification import Identity, identify, joint_centres
from ocp.motion import Markers
from ocp.motion.keypoints import Keypoints, find_keypoints
from ocp.prediction.lifting.points import HIPS, LIMB_COUNT, POINTS, SHOULDERS


class ByName:
    def __init__(self, names: tuple[str, ...], name_map: Mapping[str, str] | None) -> None:
        found = find_keypoints(names, name_map)
        missing = [name for name in POINTS[:LIMB_COUNT] if name not in found]
        has_axis = any(not set(POINTS[ends]) & set(missing) for ends in (HIPS, SHOULDERS))
        if not has_axis or len(missing) > LIMB_COUNT / 2:
            raise InputError(
                "A forecast needs both hips or both shoulders, and six joints of the limbs in all. No point "
                f"is named for the {spoken(missing)}. Name them with a name map."
            )
        self._ours = [POINTS.index(name) for name in found if name in POINTS]
        self._theirs = [index for name, index in found.items() if name in POINTS]

    def pick(self, positions: Floats, confidence: Floats) -> tuple[Floats, Floats]:
        """(T, 17, 3) and their confidence (T, 17)."""
        points, sure = (
            np.full((len(positions), len(POINTS), 3), np.nan),
            np.zeros((len(positions), len(POINTS))),
        )
        points[:, self._ours], sure[:, self._ours] = positions[:, self._theirs], confidence[:, self._theirs]
        return points, sure


class UnderMarkers:
    def __init__(self, markers: Markers, identity: Identity) -> None:
        self._names, self._fps, self.identity = markers.names, markers.fps, identity

    def pick(self, positions: Floats, confidence: Floats) -> tuple[Floats, Floats]:
        points = np.full((len(positions), len(POINTS), 3), np.nan)
        if np.isfinite(positions).any():
            centres = joint_centres(Markers(self._names, self._fps, positions), self.identity).points
            for index, name in enumerate(POINTS):
                points[:, index] = centres.get(name.replace("big_toe", "toes"), np.nan)
        return points, np.ones(points.shape[:2])


def picker_for(seen: Keypoints, name_map: Mapping[str, str] | None) -> ByName | UnderMarkers:
    """A file's "RKnee" may be the joint or a marker on its side, which only the geometry tells."""
    if not seen.may_be_markers:
        return ByName(seen.names, name_map)
    try:
        named = ByName(seen.names, name_map)
    except InputError:
        named = None
    markers = Markers(seen.names, seen.fps or 1.0, seen.positions)
    try:
        identity = identify(markers, name_map)
    except InputError:
        if named is None:
            raise
        return named
    return named if named is not None and identity.keypoints else UnderMarkers(markers, identity)


def spoken(names: list[str]) -> str:
    return ", ".join(names).replace("_", " ")
