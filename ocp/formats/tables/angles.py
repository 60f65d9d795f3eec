"""Which columns of a table are angles. Only the model knows for sure, so names have to tell."""

import re
from collections.abc import Sequence

import numpy as np

from ocp.arrays import Floats
from ocp.motion import Table

_OTHER_QUANTITY = re.compile(
    r"force|moment|torque|power|activation|excitation|control|length|reserve|residual|emg|grf|error|transl"
    r"|trans_?[xyz]|(^|[_/.])(t[xyz123]|[vpmf][xyz]|cop|com|frames?)($|[_/.])"
    r"|^[fpm]\d+(_[123xyz])?$"  # OpenSim's names for force plates
    r"|_beta($|/)"  # OpenSim leaves the coupled angle of the kneecap in radians
)
_ANGLE = re.compile(
    r"angle|angular|flexion|extension|duction|rot|tilt|list|bending|twist|pro_sup|_dev"
    r"|(?<!p)elv|_o[xyz]$|_r[xyz123]$"
)
_POSITION = re.compile(r"[_.][xyz]$")
_BEYOND_RADIANS = 2.5 * np.pi  # more than a joint turns


def angle_columns(names: Sequence[str], values: Floats, title: str = "") -> list[int]:
    """A name that tells nothing counts as an angle, unless the title or the values speak against it."""
    lowered = [name.lower() for name in names]
    possible = [at for at, name in enumerate(lowered) if not _OTHER_QUANTITY.search(name)]
    if values.shape[2:] == (4,):  # quaternions
        return []
    named = [at for at in possible if _ANGLE.search(lowered[at])]
    like_activations = not named and not ((values[:, possible] < 0) | (values[:, possible] > 1)).any()
    if values.ndim > 2 or like_activations or _OTHER_QUANTITY.search(title.lower()):
        return named
    return sorted({*named, *(at for at in possible if not _POSITION.search(lowered[at]))})


def looks_like_degrees(names: Sequence[str], values: Floats) -> bool:
    """Whether some joint angle is too large for radians. Speeds and whole turns of the body can be."""
    joints = [
        at
        for at in angle_columns(names, values)
        if re.fullmatch(r"(\w*(angle|flexion|extension|duction))(_[lr])?", names[at].lower())
    ]
    return bool((np.abs(values[:, joints]) > _BEYOND_RADIANS).any())


def values_as_in_file(table: Table) -> Floats:
    """With degrees again where the file had them."""
    values, in_degrees = table.values.astype(float), set(table.in_degrees)
    columns = [at for at, name in enumerate(table.names) if name in in_degrees]
    values[:, columns] = np.degrees(values[:, columns])
    return values
