"""The length units that C3D files name."""

import math
import re

METRES = {"mm": 0.001, "cm": 0.01, "dm": 0.1, "m": 1.0, "in": 0.0254, "ft": 0.3048}
# Old exporters cut the word to four letters.
WORD_STARTS = {"mill": "mm", "cent": "cm", "deci": "dm", "mete": "m", "metr": "m", "inch": "in"}
WORD_STARTS |= {"feet": "ft", "foot": "ft"}


def length_unit(name: str) -> float | None:
    """Metres in the unit, or None for an unknown one."""
    word = name.lower().strip(" .")
    return METRES.get(WORD_STARTS.get(word[:4], word))


def likely_unit(length: float, usual_metres: float) -> float:
    """Of metres, centimetres and millimetres, the one that brings `length` nearest its usual size."""
    return min((1.0, 0.01, 0.001), key=lambda unit: abs(math.log(unit * (length or 1) / usual_metres)))


def lever_unit(moment_unit: str) -> float | None:
    """Metres in the length of a moment's unit, such as "Nmm", "N.m" or "newton metres"."""
    match = re.fullmatch(r"(?:newtons?|nt|n)[\W_]*(\w+)", moment_unit.lower())
    return length_unit(match[1]) if match else None
