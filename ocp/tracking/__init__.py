"""Puts a recording on the 43-coordinate body: scaling, a spline fit, contacts, forces and torques."""
