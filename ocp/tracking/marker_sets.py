"""Recognises markers by their names, or by the user's map."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fnmatch import fnmatchcase
from functools import partial

import numpy as np

from ocp.arrays import Floats
from ocp.body import Body
from ocp.body.links import SIDES, sized_point
from ocp.errors import InputError, check_name
from ocp.motion import Markers
from ocp.resources import data_table
from ocp.tracking.observations import Landmark, Observations

_NEEDED = {"pelvis": 3} | {
    link + suffix: 1 for suffix in SIDES.values() for link in ("thigh", "shank", "foot")
}


def observe_markers(markers: Markers, name_map: Mapping[str, str] | None = None) -> Observations:
    """`name_map` takes landmarks to the file's names; a cluster's go as right_thigh_1, right_thigh_2."""
    known = {landmark.name: (landmark, aliases) for landmark, aliases in _landmarks()}
    chosen: dict[str, Landmark] = {}
    for name in markers.names:
        plain = re.sub(r"[^a-z0-9]", "", name.rpartition(":")[2].lower())
        matches = (
            item for item, aliases in known.values() if any(fnmatchcase(plain, alias) for alias in aliases)
        )
        if landmark := next(matches, None):
            chosen[name] = landmark
    for key, name in (name_map or {}).items():
        landmark = known[check_name("landmark", re.sub(r"_\d+$", "", key), known)][0]
        chosen[check_name("marker", name, markers.names)] = landmark
    seen = np.isfinite(markers.positions).sum(axis=(0, 2)) > 0
    ever_seen = dict(zip(markers.names, seen, strict=True))
    chosen = {name: landmark for name, landmark in chosen.items() if ever_seen[name]}

    subjects = sorted({name.rpartition(":")[0] for name, item in chosen.items() if item.link == "pelvis"})
    notes = []
    if len(subjects) > 1:
        mapped = [name.rpartition(":")[0] for name in (name_map or {}).values()]
        if not mapped:
            raise InputError(
                f"The file holds several people: {', '.join(subjects)}. Map one marker of yours."
            )
        chosen = {name: item for name, item in chosen.items() if name.rpartition(":")[0] == mapped[0]}
    unused = [name for name in markers.names if name not in chosen]
    _check_enough(list(chosen.values()), unused, [landmark for landmark, _ in known.values()])
    if unused:
        notes.append(f"Markers not used: {_some(unused)}.")
    if not any(landmark.link == "thorax" for landmark in chosen.values()):
        notes.append("There is no marker on the chest, so the trunk's pose is largely assumed.")
    columns = [markers.names.index(name) for name in chosen]
    landmarks = [replace(landmark, name=name) for name, landmark in chosen.items()]
    return Observations(landmarks, markers.time, markers.positions[:, columns], tuple(notes))


def _landmarks() -> Iterator[tuple[Landmark, list[str]]]:
    table = data_table("models/markers.toml")["landmarks"]
    for name, entry in table.items():
        for side in SIDES if entry.get("paired") else [""]:
            link = entry["link"]
            if link not in ("pelvis", "thorax", "head_and_neck"):
                link += SIDES[side]
            aliases = [
                prefix + alias
                for alias in (name.replace("_", ""), *entry["aliases"])
                for prefix in {side, side[:1]}
            ]
            place = partial(_place, entry["at"], side)
            yield Landmark(f"{side}_{name}" if side else name, link, place, entry["spread"]), aliases


def _place(lengths: list[str | int], side: str, body: Body) -> Floats:
    return sized_point(lengths, body.dimensions, side)


def _check_enough(found: list[Landmark], unused: list[str], known: list[Landmark]) -> None:
    missing = [
        f"{link} ({count} of {', '.join(item.name for item in known if item.link == link)})"
        for link, count in _NEEDED.items()
        if sum(landmark.link == link for landmark in found) < count
    ]
    if missing:
        raise InputError(
            f"Markers are missing on: {'; '.join(missing)}. "
            f"Not recognised or never seen: {_some(unused) or 'none'}. "
            'Give a map with lines such as right_knee = "YOUR_NAME".'
        )


def _some(names: list[str]) -> str:
    return ", ".join(names[:40]) + (f" and {len(names) - 40} more" if len(names) > 40 else "")
