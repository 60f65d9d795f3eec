"""Left and right: mirrored axes, and labels that are swapped for a while or throughout."""

from collections import defaultdict
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ocp.arrays import Bools, Floats
from ocp.errors import InputError
from ocp.identification import Identity, joint_centres
from ocp.identification.identity import listed
from ocp.identification.landmarks import upright
from ocp.identification.rigid import mean_of_seen, unit
from ocp.motion import Markers
from ocp.motion.spells import spells

_PLAIN = 0.03  # m by which a swap must fit better
# These go by their distance from the link above, since feet and hands often cross the midline.
_ABOVE = {"shank": "thigh", "foot": "shank", "toes": "shank", "forearm": "upper_arm", "hand": "forearm"}
_ABOVE |= {"upper_arm": "clavicle"}
_ORDER = ("pelvis", "thorax", "clavicle", "thigh", "shank", "foot", "toes", "upper_arm", "forearm", "hand")


def with_sides_mended(markers: Markers, identity: Identity, notes: list[str]) -> Markers:
    """`markers` holds just the identity's. Raises `InputError` if the whole person is a mirror image."""
    pairs, points = _pairs(identity), markers.positions.copy()
    if not (pairs["pelvis"] or pairs["thigh"]) or len(points) < 4:
        return markers
    left = _leftward(markers, identity, pairs)
    sideways = [
        mean_of_seen(np.sum((points[:, b] - points[:, a]) * left, axis=1), 0)
        for link in _ORDER[:5]
        for a, b in pairs[link]
    ]
    if np.mean(np.array(sideways) < 0) > 0.8:
        raise InputError(
            "The person's left is on their right: the file's axes are mirrored (left-handed), "
            "or all its labels "
            "have the wrong side. --mirror (mirror=True) reverses one axis; wrong labels need a --map."
        )
    mended: dict[tuple[int, int], list[str]] = defaultdict(list)
    for link in _ORDER:
        for a, b in pairs[link]:
            right_one, left_one = points[:, a], points[:, b]
            evidence = np.sum((right_one - left_one) * left, axis=1)
            if above := pairs[_ABOVE.get(link, "")]:
                evidence = _by_distance(right_one, left_one, points[:, list(above[-1])], evidence)
            for spell in _swapped(evidence, right_one, left_one):
                points[spell, a], points[spell, b] = points[spell, b].copy(), points[spell, a].copy()
                mended[spell.start, spell.stop] += [markers.names[a], markers.names[b]]
    if mended:
        notes.append(_in_words(mended, markers.time))
    return replace(markers, positions=points)


def _pairs(identity: Identity) -> dict[str, list[tuple[int, int]]]:
    """By link, the (right, left) markers of each kind, from the top down. Clusters come first."""
    found: dict[tuple[str, str], dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    labels, names = list(identity.labels.values()), list(identity.labels)
    for at in sorted(
        range(len(labels)),
        key=lambda at: (not labels[at].site.cluster, -upright()[labels[at].landmark][2], names[at].lower()),
    ):
        site = labels[at].site
        if site.side and not site.kind.endswith("_inner"):  # inner markers are too close to tell apart
            found[site.link.removesuffix("_r").removesuffix("_l"), site.kind][site.side].append(at)
    pairs: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for (link, _), sides in found.items():
        if len(sides["right"]) == len(sides["left"]):
            pairs[link] += list(zip(sides["right"], sides["left"], strict=True))
    return pairs


def _leftward(markers: Markers, identity: Identity, pairs: dict[str, list[tuple[int, int]]]) -> Floats:
    """The person's left (T, 3), from the way they face and not from their labels' sides."""
    points, centres = markers.positions, joint_centres(markers, identity)
    spans = [points[:, b] - points[:, a] for a, b in pairs["pelvis"]]
    left = unit(max(spans, key=lambda span: np.nansum(span**2)) if spans else centres.pelvis_axes[..., 1])
    known = np.flatnonzero(np.isfinite(left[:, 0]))
    if not len(known):
        return left
    # Nobody turns round within a frame, but they may have while they were hidden.
    flips = (np.sum(left[known[1:]] * left[known[:-1]], axis=1) < 0) & (
        np.diff(known) < 0.2 * markers.fps + 1
    )
    signs = np.cumprod(np.append(1, np.where(flips, -1, 1)))
    left[known] *= signs[:, None] * (1 if signs.sum() >= 0 else -1)

    def middle(*kinds: str) -> Floats:
        return mean_of_seen(points[:, [label.site.kind in kinds for label in identity.labels.values()]], 1)

    def both(joint: str) -> Floats:
        one, other = (centres.points.get(f"{side}_{joint}", np.nan * left) for side in ("right", "left"))
        return (one + other) / 2

    cues = [
        middle("asis", "waist_front", "pelvis_ahead") - middle("psis", "sacrum", "waist_back", "hip_joint"),
        both("toes") - both("heel"),
        both("knee") - (centres.points["pelvis"] + both("ankle")) / 2,
        middle("nose") - middle("shoulder_centre"),
    ]
    stands = (centres.points["pelvis"] - both("ankle"))[:, 2] > 0.3 * centres.size
    ahead = np.cross(left, (0, 0, 1))
    facing = np.nansum([mean_of_seen(np.sum(cue * ahead, axis=1)[stands], 0) for cue in cues])
    return -left if facing < -0.03 * centres.size else left


def _by_distance(right: Floats, left: Floats, above: Floats, sideways: Floats) -> Floats:
    """By how much a swap would keep each point's distance from the right and left point `above` (T, 2, 3)."""
    own, other = (
        np.linalg.norm(np.stack(pair, axis=1) - above, axis=2) for pair in ((right, left), (left, right))
    )
    if (known := np.isfinite(own).all(axis=1)).sum() < 4:
        return sideways * np.nan
    usual = [np.median(lengths[known], axis=0) for lengths in (own, other)]
    unsteady = [np.median(np.abs(item[known] - its)) for item, its in zip((own, other), usual, strict=True)]
    if max(unsteady) < 0.005:  # the limbs do not move apart, so only their sides tell
        return sideways
    if unsteady[1] < 0.4 * unsteady[0]:
        return np.asarray(np.abs(own - usual[1]).sum(axis=1) - np.abs(other - usual[1]).sum(axis=1))
    return np.asarray(np.abs(own - usual[0]).sum(axis=1) - np.abs(other - usual[0]).sum(axis=1))


def _swapped(evidence: Floats, right: Floats, left: Floats) -> list[slice]:
    """The stretches, between breaks in the two paths, in which a swap fits plainly better."""
    if not (evidence > _PLAIN).any():
        return []
    apart = right - left
    # Real limbs cross by going round each other. Swapped labels jump, vanish or pass through each other.
    reverses = np.sum(apart[1:] * apart[:-1], axis=1) < 0
    gone = ~(np.linalg.norm(apart, axis=1) > _PLAIN)
    edges = [0, *(np.flatnonzero(reverses | (gone[1:] != gone[:-1])) + 1), len(apart)]
    flags: Bools = np.zeros(len(apart), dtype=bool)
    for start, stop in pairwise(edges):
        part = evidence[start:stop][np.isfinite(evidence[start:stop])]
        alone = start > 0 and stop < len(apart) and reverses[start - 1] and reverses[stop - 1]
        flags[start:stop] = len(part) and part.mean() > (0 if alone else _PLAIN) and (part > 0).mean() > 0.7
    # Where one of the two is hidden, the other keeps the label that it has on either side.
    for spell in spells(np.isnan(apart[:, 0])):
        flags[spell] = np.all(np.concatenate([flags[: spell.start][-1:], flags[spell.stop :][:1]]))
    return spells(flags)


def _in_words(mended: dict[tuple[int, int], list[str]], time: Floats) -> str:
    flags = np.zeros(len(time), dtype=bool)
    for start, stop in mended:
        flags[start:stop] = True
    spans = [f"from {time[spell][0]:.2f} to {time[spell][-1]:.2f} s" for spell in spells(flags)]
    names = list(dict.fromkeys(name for names in mended.values() for name in names))
    when = "throughout" if flags.all() else listed(spans, 5)
    return f"Left and right were swapped {when}, and were swapped back: {listed(names)}."
