"""Sorts trials into the weak, medium and strong pushes of Yue et al.'s Fig. 3, which does not say how."""

import re
from collections.abc import Sequence

import numpy as np

from ocp.push.experiments.protocols import estimated_push
from ocp.push.experiments.trials import Trial

STRENGTHS = ("weak", "medium", "strong")
_LABEL = re.compile(r"_\d+_([wms])_X-\d+\.bvh$")


def strength_of(trial: Trial, known: Sequence[Trial]) -> str:
    """The experimenters' label, which only the files of one person have in their names.

    Otherwise, the third of the `known` trials of its kind into which its estimated impulse falls.
    """
    source = trial.recordings[0].source
    if label := _LABEL.search(str(source and source.path)):
        return STRENGTHS["wms".index(label[1])]
    impulses = [estimated_push(other).impulse for other in known if other.kind == trial.kind]
    return STRENGTHS[
        int(np.searchsorted(np.quantile(impulses, (1 / 3, 2 / 3)), estimated_push(trial).impulse))
    ]
