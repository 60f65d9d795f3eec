"""The skin markers that the body wears in exported files: Plug-in Gait's, and a few more on bone."""

from ocp.arrays import Floats
from ocp.body.body import Body
from ocp.body.links import SIDES, sized_point
from ocp.resources import data_table

# Each label's landmark in models/markers.toml. The label of a paired one takes an R or L in front.
_LANDMARKS = {
    "FHD": "head_front",
    "BHD": "head_back",
    "C7": "c7",
    "T10": "t10",
    "CLAV": "notch",
    "STRN": "sternum",
    "SHO": "shoulder",
    "UPA": "upper_arm",
    "ELB": "elbow",
    "FRM": "forearm",
    "WRA": "wrist_thumb",
    "WRB": "wrist_little",
    "FIN": "hand",
    "ASI": "asis",
    "PSI": "psis",
    "THI": "thigh",
    "KNE": "knee",
    "KNM": "knee_inner",
    "TIB": "shank",
    "ANK": "ankle",
    "MED": "ankle_inner",
    "HEE": "heel",
    "TOE": "toe",
    "MT5": "ball_outer",
    "ToeTip": "toe_tip",
}


def marker_set(body: Body) -> dict[str, tuple[str, Floats]]:
    """Each marker's link, and its place in that link's frame."""
    landmarks, markers = data_table("models/markers.toml")["landmarks"], {}
    for label, name in _LANDMARKS.items():
        entry = landmarks[name]
        for side in SIDES if entry.get("paired") else [""]:
            link = entry["link"] if entry["link"] in body.links else entry["link"] + SIDES[side]
            markers[side[:1].upper() + label] = link, sized_point(entry["at"], body.dimensions, side)
    return markers
