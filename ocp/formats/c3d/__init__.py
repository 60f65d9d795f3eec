"""C3D: markers with their force plates and events."""

from ocp.formats.c3d.header import recognises
from ocp.formats.c3d.reader import read
from ocp.formats.c3d.writer import write_c3d

__all__ = ["read", "recognises", "write_c3d"]
