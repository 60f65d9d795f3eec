"""Turns any recording into points to follow, and mends its faults."""
