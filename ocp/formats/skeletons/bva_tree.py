"""The hierarchy that a BVA file leaves out, from its segments' names."""

import re
from itertools import pairwise

import numpy as np

from ocp.arrays import Floats
from ocp.motion.humanoid.names import label

# From the trunk outwards. An exporter uses only some of each.
_ARM = ("collar", "shoulder", "arm0", "arm1", "arm2")
_LEG = ("hip", "leg0", "leg", "leg1", "leg2", "toes")
_PELVIS = ("hip|pelvis", "root|waist")
_SPINE = re.compile("spine|chest|torso|thorax|abdomen|back|waist|trunk|^ab$", re.I)


def humanoid_parents(
    names: tuple[str, ...], positions: Floats, rotations: Floats
) -> dict[str, str | None] | None:
    """Each segment's parent, or None unless there are a pelvis and four limbs of three segments or more.

    `positions` (T, S, 3) and `rotations` (T, S, 3, 3) are in the world.
    """
    labels = [label(name) for name in names]
    central = {
        index: re.split("[:|]", names[index])[-1]
        for index, found in enumerate(labels)
        if not found.side and found.part != "helper"
    }
    named = (index for word in _PELVIS for index, name in central.items() if re.search(word, name, re.I))
    pelvis = next(named, None)
    if pelvis is None:
        return None
    some = slice(None, None, 1 + len(positions) // 100)
    positions, rotations = positions[some], rotations[some]
    from_pelvis = np.linalg.norm(positions - positions[:, [pelvis]], axis=-1).mean(axis=0)

    def chain(side: str, parts: tuple[str, ...]) -> list[int]:
        members = [index for index, found in enumerate(labels) if found.side == side and found.part in parts]
        return sorted(members, key=lambda index: parts.index(labels[index].part))

    spine = [index for index, name in central.items() if _SPINE.search(name) and not labels[index].part]
    trunk = [pelvis, *sorted(set(spine) - {pelvis}, key=from_pelvis.__getitem__)]
    chains = [trunk, [trunk[-1], *(index for index in chain("", ("neck", "head")) if index != pelvis)]]
    for side in ("left", "right"):
        arm, leg = chain(side, _ARM), chain(side, _LEG)
        if min(len(arm), len(leg)) < 3:
            return None
        chains += [[trunk[-1], *arm], [pelvis, *leg]]
    parents = {child: parent for members in chains for parent, child in pairwise(members)}

    # Fingers, props and the like hang from the segment that carries them most rigidly, or the nearest.
    body = [pelvis, *parents]
    for index in set(range(len(names))) - set(body):
        seen = np.einsum("tsji,tsj->tsi", rotations[:, body], positions[:, [index]] - positions[:, body])
        looseness = np.linalg.norm(seen.std(axis=0), axis=-1) + 0.1 * np.linalg.norm(seen, axis=-1).mean(
            axis=0
        )
        parents[index] = body[looseness.argmin()]
    return {name: names[parents[index]] if index in parents else None for index, name in enumerate(names)}
