"""Training of the networks that give a pendulum its body."""
