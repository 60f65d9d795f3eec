"""The order of the points that pose estimators give, and what their names mean."""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache

from ocp.errors import InputError, check_name


def _pairs(*parts: str) -> tuple[str, ...]:
    return tuple(f"{side}_{part}" for part in parts for side in ("left", "right"))


def _side(side: str, *parts: str) -> tuple[str, ...]:
    return tuple(f"{side}_{part}" for part in parts)


_ARM, _LEG, _FOOT = ("shoulder", "elbow", "wrist"), ("hip", "knee", "ankle"), ("big_toe", "small_toe", "heel")
LIMB_POINTS = _pairs(*_ARM, *_LEG)
_COCO = ("nose", *_pairs("eye", "ear"), *LIMB_POINTS)
LAYOUTS = {
    "coco": _COCO,
    "halpe": (*_COCO, "head", "neck", "pelvis", *_pairs(*_FOOT)),
    "mediapipe": (
        "nose",
        *_side("left", "eye_inner", "eye", "eye_outer"),
        *_side("right", "eye_inner", "eye", "eye_outer"),
        *(*_pairs("ear"), "mouth_left", "mouth_right"),
        *_pairs(*_ARM, "pinky", "index", "thumb", *_LEG, "heel", "foot_index"),
    ),
    "body25": (
        *("nose", "neck", *_side("right", *_ARM), *_side("left", *_ARM)),
        *("pelvis", *_side("right", *_LEG), *_side("left", *_LEG)),
        *("right_eye", "left_eye", "right_ear", "left_ear", *_side("left", *_FOOT), *_side("right", *_FOOT)),
    ),
    "h36m": (
        *("pelvis", *_side("right", *_LEG), *_side("left", *_LEG)),
        *("spine", "neck", "nose", "head", *_side("left", *_ARM), *_side("right", *_ARM)),
    ),
}
KNOWN_POINTS = LAYOUTS["halpe"]

_LAYOUT_SPELLINGS = {
    "coco17": "coco",
    "halpe26": "halpe",
    "mediapipe33": "mediapipe",
    "blazepose": "mediapipe",
}
_SYNONYMS = {"footindex": "bigtoe", "toe": "bigtoe", "toes": "bigtoe", "littletoe": "smalltoe"}
_SYNONYMS |= {"hip": "pelvis", "hips": "pelvis", "midhip": "pelvis", "chip": "pelvis", "hipcenter": "pelvis"}


def layout_names(layout: object) -> tuple[str, ...]:
    """The points of a layout, however its name is spelt: "coco", "COCO-17"."""
    plain = re.sub(r"[\W_]", "", str(layout).lower())
    plain = _LAYOUT_SPELLINGS.get(plain, plain)
    return LAYOUTS[plain if plain in LAYOUTS else check_name("layout", layout, LAYOUTS)]


def find_keypoints(names: Sequence[str], name_map: Mapping[str, str] | None = None) -> dict[str, int]:
    """The index in `names` of each of `KNOWN_POINTS` that is there, spelt as "RHip", "hip_r" or "right_hip".

    `name_map`, from our names to theirs, overrides what would be found.
    """
    given = {
        check_name("keypoint in the name map", ours, KNOWN_POINTS): names.index(
            check_name("point", theirs, names)
        )
        for ours, theirs in (name_map or {}).items()
    }
    found: dict[str, int] = {}
    for index, name in enumerate(names):
        ours = _meaning(name)
        if ours is None or ours in given or index in given.values():
            continue
        if found.setdefault(ours, index) != index and ours in LIMB_POINTS:
            raise InputError(
                f"Both {names[found[ours]]!r} and {name!r} name the {ours.replace('_', ' ')}. "
                "Give one person's points, or choose with a name map."
            )
    return found | given


@lru_cache(maxsize=1024)
def _meaning(name: str) -> str | None:
    text = re.sub(r"[\W_]", "", re.split(r"[:|]", name)[-1].lower())
    if _SYNONYMS.get(text, text) in KNOWN_POINTS:
        return _SYNONYMS.get(text, text)
    for side in ("left", "right"):
        for mark in (side, side[0]):
            for part in (text.removeprefix(mark), text.removesuffix(mark)):
                if part != text and (known := _SIDED.get(part) or _SIDED.get(_SYNONYMS.get(part, ""))):
                    return f"{side}_{known}"
    return None


_SIDED = {part.replace("_", ""): part for part in ("eye", "ear", *_ARM, *_LEG, *_FOOT)}
