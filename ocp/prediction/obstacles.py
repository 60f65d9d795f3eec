"""The obstacles under the path that the first release taught. They live in `ocp.world.obstacles`."""

from ocp.world.obstacles import Box, Capsule, Grid, Obstacle, Sphere

__all__ = ["Box", "Capsule", "Grid", "Obstacle", "Sphere"]
