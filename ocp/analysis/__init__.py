"""Measures any trajectory: cycles, curves, and their agreement with measured bands."""
