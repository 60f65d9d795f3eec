"""Each person as an inverted pendulum on a cart, and the forces on it."""
