"""A trajectory for OpenSim: its model, coordinates and external loads."""
