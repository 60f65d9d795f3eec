"""Which point of a recording is where on the body, by names and by geometry. No optimization is involved."""

from ocp.identification.centres import joint_centres
from ocp.identification.identity import Assignment, Identity, identify

__all__ = ["Assignment", "Identity", "identify", "joint_centres"]
