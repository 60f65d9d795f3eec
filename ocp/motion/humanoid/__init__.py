"""The joints that every humanoid has, and how to find them in any skeleton."""

from ocp.motion.humanoid.joints import JOINTS, find_joints

__all__ = ["JOINTS", "find_joints"]
