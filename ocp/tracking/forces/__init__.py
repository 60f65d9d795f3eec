"""The ground forces of a fitted motion: measured, mended or estimated."""
