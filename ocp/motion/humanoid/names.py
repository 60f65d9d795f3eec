"""What a joint's name says about its side and its place in a limb."""

import re
from dataclasses import dataclass

# The first pattern that matches decides. A digit is the place in the limb: 0 shoulder or hip, 1 elbow or
# knee, 2 wrist or ankle. "Shoulder", "hip" and "leg" mean different joints to different exporters.
_PARTS = {
    "helper": "dummy|twist|roll|target|pole|nub|top$|site|effector|end$",
    "thumb": "thumb",
    "index": "index",
    "little": "pinky|little",
    "finger": "finger|mid(dle)?$|ring$|carpal",
    "toes": "toe|ball|mtp",
    "collar": "collar|clav|scapula|blade",
    "arm1": "elbow|forearm|low(er)?arm|armlow|radius|ulna",
    "arm2": "wrist|hand",
    "arm0": "arm(?!ature)|humerus|shldr",
    "shoulder": "shoulder",
    "leg0": "up(per)?leg|legup|thigh|femur",
    "leg1": "knee|shin|calf|tibia|shank|low(er)?leg|leglow",
    "leg2": "ankle|foot|talus",
    "leg": "leg",
    "hip": "hip",
    "neck": "neck",
    "head": "head|skull",
}
_AFTER_SIDE_LETTER = (
    "hip|femur|tibia|foot|toe|clav|humerus|radius|wrist|hand|finger|thumb|thigh|shin|knee|ankle|elbow|"
    "sh|collar|up|low|fore|arm|leg|calf"
)


@dataclass(frozen=True)
class Label:
    """`side` is "left", "right" or ""; `part` is a key of `_PARTS` or ""."""

    side: str
    part: str


def label(name: str) -> Label:
    bare = re.split(r"[:|]", name)[-1]
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", bare)]
    text = "".join(words)
    side = ""
    for candidate in ("left", "right"):
        letter = candidate[0]
        if candidate in text or letter in words or re.match(f"{letter}({_AFTER_SIDE_LETTER})", text):
            side = candidate
    if "ik" in words:
        return Label(side, "helper")
    # "Bend" marks the main bone of a DAZ limb, and must not read as an end.
    text = "".join(word for word in words if word not in ("l", "r", "bend"))
    text = re.sub("left|right", "", text)
    return Label(side, next((part for part, pattern in _PARTS.items() if re.search(pattern, text)), ""))
