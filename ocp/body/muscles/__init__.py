"""The Hill-type muscles of both legs: their geometry, their forces and the energy that they use."""
