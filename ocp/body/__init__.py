"""The 43-coordinate body: its Pinocchio model and the CasADi expressions generated from it."""

from ocp.body.body import GRAVITY, Body

__all__ = ["GRAVITY", "Body"]
