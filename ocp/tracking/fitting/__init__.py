"""Scales the body to the points, and fits its motion."""
