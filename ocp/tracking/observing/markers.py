"""Turns markers or keypoints into points to follow."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ocp.errors import InputError
from ocp.identification import Identity, identify, joint_centres
from ocp.identification.identity import listed
from ocp.identification.landmarks import USUAL_HEIGHT
from ocp.motion import Markers
from ocp.tracking.observing.first_poses import first_poses
from ocp.tracking.observing.observations import Landmark, Observations
from ocp.tracking.observing.strays import without_strays
from ocp.tracking.observing.swaps import with_sides_mended

_PLAINLY = 0.93, 2.5  # m: first guesses at a stature, outside which no scaling could find a supported one


def observe_markers(markers: Markers, name_map: Mapping[str, str] | None = None) -> Observations:
    """`name_map` takes landmarks to the file's names; a cluster's go as right_thigh_1, right_thigh_2."""
    identity = identify(markers, name_map)
    positions = markers.positions[:, [markers.names.index(name) for name in identity.labels]]
    positions[~np.isfinite(positions).all(axis=2)] = np.nan
    markers, notes = replace(markers, names=tuple(identity.labels), positions=positions), _notes(identity)
    markers = with_sides_mended(markers, identity, notes)
    size = joint_centres(markers, identity).size
    markers = without_strays(markers, identity, size, notes)
    centres = joint_centres(markers, identity)
    check_stature(stature := centres.size * USUAL_HEIGHT, *_PLAINLY)
    landmarks = [Landmark.of(name, label) for name, label in identity.labels.items()]
    seen = Observations(
        landmarks,
        markers.time,
        markers.positions,
        first_poses(centres),
        stature,
        tuple(notes),
        keypoints=identity.keypoints,
    )
    seen = seen.only(np.asarray(seen.seen.any(axis=0)))
    return seen.noting(*_assumptions(seen))


def check_stature(stature: float, least: float = 1.0, most: float = 2.3) -> None:
    if not least <= stature <= most:
        doubt = "" if 0.6 < stature < 2.6 else " If the person is not that size, set --unit."
        raise InputError(
            f"The person is about {stature:.2f} m tall, and the body model's limit is 1.0 to 2.3 m: "
            f"its proportions and masses are those of adults.{doubt}"
        )


def _notes(identity: Identity) -> list[str]:
    guessed = [
        f"{name} as {label.landmark}" for name, label in identity.labels.items() if label.by == "geometry"
    ]
    notes = [f"Taken by their places and motion, not by name: {listed(guessed, 60)}."] if guessed else []
    return notes + [f"Markers not used: {listed(identity.unused)}."] * bool(identity.unused)


def _assumptions(seen: Observations) -> list[str]:
    notes = []
    if not seen.has_feet:
        notes.append(
            "There are no points on the feet, so the feet are assumed: "
            "ankle angles and ankle torques are not measured."
        )
    if not seen.has_chest:
        notes.append("There is no marker on the chest, so the trunk's pose is largely assumed.")
    if not shows_pelvis_tilt(seen):
        notes.append(
            "These points do not show the tilt of the pelvis. It is taken as level in upright poses, "
            "so hip flexion may be off by a constant."
        )
    return notes


def shows_pelvis_tilt(seen: Observations) -> bool:
    kinds = {landmark.kind for landmark in seen.landmarks}
    front, back = kinds & {"asis", "waist_front"}, kinds & {"psis", "sacrum", "waist_back"}
    return bool((front and back) or kinds & {"", "pelvis_ahead", "spine"})
