"""C3D: markers with their force plates and events."""

from ocp.formats.c3d.header import recognises
from ocp.formats.c3d.reader import read

__all__ = ["read", "recognises"]
