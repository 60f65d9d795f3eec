"""Recorded pushes: identifying a model from them, and scoring it."""
