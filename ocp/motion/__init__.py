"""Skeletons, their motions and markers: what every reader, solver and viewer exchanges."""

from ocp.motion.markers import Event, ForcePlate, Markers
from ocp.motion.motion import Motion
from ocp.motion.skeleton import Skeleton
from ocp.motion.source import Source
from ocp.motion.table import Table

Recording = Motion | Markers | Table

__all__ = ["Event", "ForcePlate", "Markers", "Motion", "Recording", "Skeleton", "Source", "Table"]
