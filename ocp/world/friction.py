"""The forces that a surface can exert without slipping."""

import numpy as np

from ocp.arrays import Floats


def pyramid_faces(coefficient: float) -> Floats:
    """A force is inside the pyramid where `faces @ force` is nowhere negative."""
    return np.array([[x, y, coefficient] for x in (1, -1) for y in (1, -1)])
