"""Takes each point for a landmark: by the user's map, else by its name, else by geometry."""

import json
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.errors import InputError, check_name
from ocp.identification.cloud import Cloud
from ocp.identification.geometry import label_by_geometry
from ocp.identification.landmarks import Site, sites, upright, with_side
from ocp.motion import Markers
from ocp.motion.marker_names import meanings_of, subject_of

UNUSED = "unused"  # in a map: a marker to leave out
_MOST_POINTS = 400  # of one person; the geometry compares each with each
_LEGS = [link + suffix for suffix in SIDES.values() for link in ("thigh", "shank", "foot")]
_HIP_CENTRES = 0.3  # of the hips' height: two points further apart are on the skin


@dataclass(frozen=True)
class Assignment:
    landmark: str
    by: Literal["map", "name", "geometry"]

    @property
    def site(self) -> Site:
        return sites()[self.landmark]


@dataclass(frozen=True)
class Identity:
    """`labels` by marker name. `keypoints` is whether they are a pose estimator's joint centres."""

    labels: dict[str, Assignment]
    unused: tuple[str, ...]
    keypoints: bool


def identify(markers: Markers, name_map: Mapping[str, str] | None = None) -> Identity:
    """`markers` are in metres with z up. Raises `InputError` if the pelvis or a leg cannot be found.

    `name_map` takes landmarks to the file's names. A cluster's go as right_thigh_1, right_thigh_2, and
    markers to leave out as unused_1, unused_2.
    """
    mapped = {
        check_name("marker", name, markers.names): check_name(
            "landmark", re.sub(r"_\d+$", "", key), [*sites(), UNUSED]
        )
        for key, name in (name_map or {}).items()
    }
    ever_seen = np.asarray(np.isfinite(markers.positions).all(axis=2).any(axis=0))
    names = [name for name, seen in zip(markers.names, ever_seen, strict=True) if seen]
    names = [name for name in _one_person(names, mapped) if mapped.get(name) != UNUSED]
    if not names:
        raise InputError("It has no markers that are ever seen, so there is nothing to track.")
    meanings = dict(zip(names, meanings_of(names), strict=True))
    names = sorted(names, key=lambda name: not (name in mapped or meanings[name]))[:_MOST_POINTS]
    positions = markers.positions[:, [markers.names.index(name) for name in names]]
    _check_depth(positions)
    cloud = Cloud.of(positions)

    given = {index: mapped[name] for index, name in enumerate(names) if name in mapped}
    candidates = {i: meanings[name] for i, name in enumerate(names) if meanings[name] and i not in given}
    named = _by_height(candidates, cloud)
    keypoints = _are_keypoints(named | given, cloud)
    named = _as_centres(named, names) if keypoints else _with_toe_tips(named, cloud)
    named = _without_repeats(named, given, names, positions)
    labels = {i: Assignment(name, "map") for i, name in given.items()}
    labels |= {i: Assignment(name, "name") for i, name in named.items()}
    if not keypoints and len(labels) < len(names) and (lacking := _poorly_covered(labels)):
        whole = bool(_missing(labels, keypoints))
        for index, name in label_by_geometry(cloud, named | given).items():
            site = sites()[name]
            if index not in labels and (whole or site.link in lacking):
                taken = not site.many and any(label.landmark == name for label in labels.values())
                if found := cluster_on(site.link) if taken else name:
                    labels[index] = Assignment(found, "geometry")

    chosen = {names[index]: label for index, label in labels.items()}
    unused = tuple(name for name in markers.names if name not in chosen)
    if missing := _missing(labels, keypoints):
        raise InputError(
            f"Markers are missing on: {'; '.join(missing)}. "
            f"Not recognised or never seen: {listed(unused) or 'none'}. "
            'Give a map with lines such as right_knee = "YOUR_NAME".'
        )
    return Identity({name: chosen[name] for name in markers.names if name in chosen}, unused, keypoints)


def map_text(labels: Mapping[str, Assignment], unused: Sequence[str]) -> str:
    """A TOML file that `identify` takes as its `name_map`, with the same outcome."""
    lines = [
        "# What each point was taken for. Edit it, and give it to `ocp track` as --map.",
        "format_version = 1",
    ]
    entries = [(label.landmark, name, f"  # by {label.by}") for name, label in labels.items()]
    entries += [(UNUSED, name, "") for name in unused]
    clusters = {name for name, site in sites().items() if site.cluster}
    total, so_far = Counter(entry[0] for entry in entries), Counter[str]()
    for landmark, name, remark in entries:
        so_far[landmark] += 1
        numbered = total[landmark] > 1 or landmark == UNUSED or landmark in clusters
        text = json.dumps(name, ensure_ascii=False).replace("\x7f", "\\u007f")
        lines.append(f"{landmark}{f'_{so_far[landmark]}' * numbered} = {text}{remark}")
    return "\n".join(lines) + "\n"


def listed(names: Sequence[str], most: int = 40) -> str:
    return ", ".join(names[:most]) + (f" and {len(names) - most} more" if len(names) > most else "")


def _one_person(names: list[str], mapped: dict[str, str]) -> list[str]:
    def on_pelvis(meaning: tuple[str, ...]) -> bool:
        return any(sites()[name].link == "pelvis" or name.endswith("trochanter") for name in meaning)

    pairs = zip(names, meanings_of(names), strict=True)
    subjects = sorted({subject_of(name) for name, meaning in pairs if on_pelvis(meaning)})
    if len(subjects) < 2:
        return names
    chosen = [subject_of(name) for name, landmark in mapped.items() if landmark != UNUSED]
    if not chosen:
        raise InputError(f"The file holds several people: {', '.join(subjects)}. Map one marker of yours.")
    return [name for name in names if subject_of(name) == chosen[0]]


def _check_depth(positions: Floats) -> None:
    points = positions[:: max(len(positions) // 200, 1)].reshape(-1, 3)
    points = points[np.isfinite(points).all(axis=1)]
    if positions.shape[1] > 5 and len(points) > 5:
        extents = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
        if extents[2] < 1e-4 * extents[1]:
            raise InputError(
                "The data are 2-D: all points lie in one plane, as pixels of a single camera do. "
                "Tracking needs 3-D points; triangulate several cameras, "
                "or export the estimator's 3-D output."
            )


def _by_height(candidates: dict[int, tuple[str, ...]], cloud: Cloud) -> dict[int, str]:
    """Of the things that a name may mean, the one at the marker's height."""
    ratios = [
        cloud.height[index] / upright()[names[0]][2]
        for index, names in candidates.items()
        if len(names) == 1 and upright()[names[0]][2] > 0.4 and cloud.usable[index]
    ]
    size = float(np.nanmedian(ratios)) if ratios else 1.0
    return {
        index: min(names, key=lambda name: abs(size * upright()[name][2] - cloud.height[index]))
        for index, names in candidates.items()
    }


def _are_keypoints(named: dict[int, str], cloud: Cloud) -> bool:
    where = {name: index for index, name in named.items()}
    if "right_hip_joint" in where and "left_hip_joint" in where:
        return True
    on_skin = [name for name in named.values() if sites()[name].link == "pelvis" and "centre" not in name]
    for kind in ("trochanter", "hip_centre"):
        hips = [where.get(f"{side}_{kind}") for side in SIDES]
        if len(on_skin) < 3 and hips[0] is not None and hips[1] is not None:
            leg = np.fmax.reduce(cloud.distance[hips[0]][cloud.height < 0.2], initial=cloud.height[hips[0]])
            return not cloud.distance[hips[0], hips[1]] > _HIP_CENTRES * leg
    return False


def _as_centres(named: dict[int, str], names: list[str]) -> dict[int, str]:
    """Among keypoints, "RKnee" is the middle of the knee and not a marker on its side."""
    kinds = Counter(named.values())
    found = {}
    for index, name in named.items():
        site = sites()[name]
        if site.kind == "hip_centre":
            name = with_side(site.side, "hip_joint")
        elif site.kind == "toe" and "toes" in names[index].lower():  # a skeleton's joint, as in motion.csv
            name = with_side(site.side, "toe_joint")
        elif site.centre and not (site.cluster and kinds[name] > 1):
            name = site.centre
        found[index] = name
    return found


def _with_toe_tips(named: dict[int, str], cloud: Cloud) -> dict[int, str]:
    """Some sets put "TOE" on the tip. It is then well beyond the ball's markers."""
    where, found = {name: index for index, name in named.items()}, dict(named)
    for side in SIDES:
        heel, toe, ball = (where.get(f"{side}_{kind}") for kind in ("heel", "toe", "ball_inner"))
        if None not in (heel, toe, ball) and cloud.distance[heel, toe] > 1.2 * cloud.distance[heel, ball]:
            found |= {index: f"{side}_toe_tip" for index in named if index == toe}
    return found


def _without_repeats(
    named: dict[int, str], given: dict[int, str], names: list[str], positions: Floats
) -> dict[int, str]:
    """Of several markers with one bony landmark's name, the one seen most keeps it."""
    seen = np.isfinite(positions[..., 0]).mean(axis=0)
    taken, kept = set(given.values()), {}
    # Beside a pose estimator's RKnee, OpenCap's r_knee_study is the marker.
    for index in sorted(named, key=lambda i: (-round(seen[i], 1), "study" not in names[i], len(names[i]))):
        site = sites()[named[index]]
        if site.many or named[index] not in taken or site.kind in ("hip_centre", "sternum"):
            kept[index] = named[index]
            taken.add(named[index])
    return kept


def cluster_on(link: str) -> str | None:
    return next((name for name, site in sites().items() if site.cluster and site.link == link), None)


def _poorly_covered(labels: dict[int, Assignment]) -> set[str]:
    """Links whose named markers leave their motion open."""
    count = Counter(label.site.link for label in labels.values())
    jointed = {label.site.link for label in labels.values() if label.site.kind in ("knee", "ankle", "heel")}
    lacking = {link for link in ("pelvis", *_LEGS) if count[link] < (2 if link in jointed else 3)}
    arms = [link + suffix for suffix in SIDES.values() for link in ("clavicle", "upper_arm", "forearm")]
    return lacking | {link for link in ("thorax", *arms) if not count[link]}


def _missing(labels: dict[int, Assignment], keypoints: bool) -> list[str]:
    count = Counter(label.site.link.replace("toes", "foot") for label in labels.values())
    count["pelvis"] += sum(label.site.kind == "trochanter" for label in labels.values())
    needed = {"pelvis": 2 if keypoints else 3} | {
        link: 1 for link in _LEGS if not (keypoints and link.startswith("foot"))
    }
    return [
        f"{link} ({least} of {', '.join([name for name, site in sites().items() if site.link == link][:7])})"
        for link, least in needed.items()
        if count[link] < least
    ]
