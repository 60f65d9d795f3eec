"""Offline HTML pages for trajectories, recordings, forecasts, pushes and studies; stills and GIFs."""

from ocp.report.page import trajectory_page
from ocp.report.pictures import animation, frame_strip

__all__ = ["animation", "frame_strip", "trajectory_page"]
