"""Puts any humanoid's motion on the prediction skeleton."""

from ocp.motion.retarget.retargeting import retarget

__all__ = ["retarget"]
