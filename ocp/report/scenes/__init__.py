"""Turns each kind of result into something to draw."""
