"""Shapes in space, and a painter for them. Nothing here knows what they stand for."""
