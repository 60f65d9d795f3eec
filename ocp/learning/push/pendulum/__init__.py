"""Training of the forces on a pendulum."""
