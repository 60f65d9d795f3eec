"""Rough joint centres in every frame, straight from identified markers.

They are good to a few centimetres.
"""

from dataclasses import dataclass

import numpy as np

from ocp.arrays import Floats
from ocp.body.links import SIDES
from ocp.identification.identity import Identity
from ocp.identification.landmarks import upright
from ocp.identification.rigid import axes_from, joint_between, mean_of_seen, own_poses, poses_of, unit
from ocp.motion import Markers

_UP = np.array([0.0, 0.0, 1.0])
_BONY_PELVIS = ("asis", "psis", "sacrum", "waist_front", "waist_back", "pelvis_ahead", "pelvis_above")


@dataclass(frozen=True, eq=False)
class Centres:
    """`points` (T, 3) by name, NaN where unseen: "pelvis", "neck", "head", and for "right_" and "left_": hip,
    knee, ankle, heel, toes, shoulder, elbow and wrist. Those that the markers never show are left out.

    `pelvis_axes` (T, 3, 3) are forward, left and up, as columns. `size` is the person's over an adult's.
    """

    points: dict[str, Floats]
    pelvis_axes: Floats
    size: float


def joint_centres(markers: Markers, identity: Identity) -> Centres:
    """`markers` are in metres with z up, and `identity` is what `identify` found for them."""
    found = _Identified(markers, identity)
    size = found.size()
    axes, pelvis = _pelvis(found, size)
    points = {"pelvis": pelvis}
    for side in SIDES:
        inward = axes[..., 1] * (size if side == "right" else -size)
        joints = _leg(found, side, axes, pelvis, inward, size) | _arm(found, side, axes, inward, size)
        points |= {f"{side}_{joint}": path for joint, path in joints.items()}
    shoulders = (points["right_shoulder"] + points["left_shoulder"]) / 2
    points["neck"] = _first(
        found.at("neck"),
        (found.at("c7") + found.at("notch")) / 2 + 0.03 * size * axes[..., 2],
        found.at("c7") + 0.07 * size * axes[..., 0],
        shoulders + 0.08 * size * unit(shoulders - pelvis),
    )
    points["head"] = found.on("head_and_neck").mean(axis=1) if found.count("head_and_neck") else found.nowhere
    return Centres({name: path for name, path in points.items() if np.isfinite(path).any()}, axes, size)


class _Identified:
    def __init__(self, markers: Markers, identity: Identity) -> None:
        self.labels = list(identity.labels.values())
        self.positions = markers.positions[:, [markers.names.index(name) for name in identity.labels]]
        self.nowhere = np.full((len(self.positions), 3), np.nan)

    def at(self, *landmarks: str) -> Floats:
        """The middle of those that the set has, and NaN while one of them is hidden."""
        chosen = [label.landmark in landmarks for label in self.labels]
        return self.positions[:, chosen].mean(axis=1) if any(chosen) else self.nowhere

    def on(self, link: str) -> Floats:
        return self.positions[:, [label.site.link == link for label in self.labels]]

    def middle(self, link: str) -> Floats:
        return mean_of_seen(self.on(link), 1)

    def count(self, link: str) -> int:
        return int(self.on(link).shape[1])

    def size(self) -> float:
        """From the distance between the pelvis and the feet when the legs are straightest."""
        ratios = []
        for suffix in SIDES.values():
            low = next(link + suffix for link in ("foot", "toes", "shank") if self.count(link + suffix))
            usual = [
                np.mean(
                    [upright()[label.landmark] for label in self.labels if label.site.link == link], axis=0
                )
                for link in ("pelvis", low)
            ]
            lengths = np.linalg.norm(self.middle("pelvis") - self.middle(low), axis=1)
            ratios += list(lengths[np.isfinite(lengths)] / np.linalg.norm(usual[0] - usual[1]))
        return float(np.quantile(ratios, 0.8)) if ratios else 1.0


def _first(*choices: Floats) -> Floats:
    """In each frame, the first of these that is known."""
    result = choices[0]
    for choice in choices[1:]:
        result = np.where(np.isfinite(result), result, choice)
    return result


def _pelvis(found: _Identified, size: float) -> tuple[Floats, Floats]:
    """Its axes, and the point between the hips."""
    labels = [label for label in found.labels if label.site.link == "pelvis"]
    right, left = (_first(found.at(f"{side}_hip_joint"), found.at(f"{side}_trochanter")) for side in SIDES)
    bony = np.array([label.site.kind in _BONY_PELVIS for label in labels])
    joints = np.array([label.site.kind == "hip_joint" for label in labels])
    if bony.any() and (bony | joints).sum() >= 3:
        shape = size * (
            np.array([upright()[label.landmark] for label in labels]) - upright()["pelvis origin"]
        )
        axes, origin = poses_of(shape[bony | joints], found.on("pelvis")[:, bony | joints])
        if np.isfinite(origin).any():
            return axes, origin
    if joints.sum() == 2 or len(labels) < 3:
        shoulders = found.at("right_shoulder_centre", "left_shoulder_centre")
        up = _first(unit(shoulders - (left + right) / 2), 0 * left + _UP)
        return axes_from(left - right, up + _UP * (up[:, 2:] > 0)), (left + right) / 2
    # A cluster says how the pelvis turns. The legs say which way is left, and it is level on average.
    turns, middle = own_poses(found.on("pelvis"))
    thighs = found.middle("thigh_l"), found.middle("thigh_r")

    def in_cluster(vectors: Floats) -> Floats:
        return mean_of_seen(np.einsum("tji,tj->ti", turns, vectors), 0)

    tall = np.where(middle[:, 2:] >= np.nanmedian(middle[:, 2]), 1, np.nan)
    up, across = unit(in_cluster(tall * _UP)), in_cluster(thighs[0] - thighs[1])
    own = axes_from(across - (across @ up) * up, up)
    ahead, aside, _ = in_cluster(tall * ((thighs[0] + thighs[1]) / 2 - middle)) @ own
    axes = turns @ own
    return axes, middle + axes @ np.nan_to_num([ahead - 0.05 * size, aside, -0.1 * size])


def _leg(
    found: _Identified, side: str, axes: Floats, pelvis: Floats, inward: Floats, size: float
) -> dict[str, Floats]:
    def at(*kinds: str) -> Floats:
        return found.at(*(f"{side}_{kind}" for kind in kinds))

    thigh, shank, foot = (link + SIDES[side] for link in ("thigh", "shank", "foot"))
    hip = _first(at("hip_joint"), pelvis - 0.088 * inward)
    toes = _first(
        at("toe_joint"), at("toe"), at("ball_inner", "ball_outer"), at("big_toe", "small_toe", "toe_tip")
    )
    toes = _first(toes, at("foot_ahead"))
    heel = at("heel")
    knee = _first(at("knee_centre"), (at("knee") + at("knee_inner")) / 2, at("knee") + 0.055 * inward)
    ankle = _first(at("ankle_centre"), (at("ankle") + at("ankle_inner")) / 2, at("ankle") + 0.044 * inward)
    if not np.isfinite(knee).any():
        along = found.middle(thigh) - hip
        knee = hip + 0.415 * size * unit(
            along - 0.7 * inward * np.sum(along * inward, axis=1)[:, None] / size**2
        )
        if min(found.count(thigh), found.count(shank)) >= 3:
            knee = joint_between(found.on(thigh), found.on(shank), knee)
    if not np.isfinite(ankle).any():
        sole = _first(heel + 0.3 * (toes - heel), found.middle(foot) - 0.06 * size * axes[..., 0], toes)
        ankle = sole + 0.035 * size * unit(knee - sole)
        if min(found.count(shank), found.count(foot)) >= 3:
            ankle = joint_between(found.on(shank), found.on(foot), ankle)
    return {"hip": hip, "knee": knee, "ankle": ankle, "heel": heel, "toes": toes}


def _arm(found: _Identified, side: str, axes: Floats, inward: Floats, size: float) -> dict[str, Floats]:
    def at(*kinds: str) -> Floats:
        return found.at(*(f"{side}_{kind}" for kind in kinds))

    shoulder = _first(at("shoulder_centre"), at("shoulder") - 0.055 * size * axes[..., 2])
    upper, lower = (found.middle(link + SIDES[side]) for link in ("upper_arm", "forearm"))
    elbow = _first(at("elbow_centre"), (at("elbow") + at("elbow_inner")) / 2, at("elbow") + 0.03 * inward)
    if not np.isfinite(elbow).any():
        elbow = shoulder + 0.28 * size * unit(upper + 0.03 * inward - shoulder)
    wrist = _first(at("wrist_centre"), at("wrist_thumb", "wrist_little"), at("wrist"))
    if not np.isfinite(wrist).any():
        wrist = elbow + 0.27 * size * unit(lower - elbow)
    return {"shoulder": shoulder, "elbow": elbow, "wrist": wrist}
