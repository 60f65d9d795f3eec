"""Shows a result: an offline HTML page, a strip of stills, a GIF."""

from ocp.report.page import trajectory_page
from ocp.report.pictures import animation, frame_strip

__all__ = ["animation", "frame_strip", "trajectory_page"]
