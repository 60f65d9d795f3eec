"""Skeletons and their motions: what every reader, solver and viewer exchanges."""

from ocp.motion.motion import Motion
from ocp.motion.skeleton import Skeleton

__all__ = ["Motion", "Skeleton"]
