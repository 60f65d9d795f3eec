"""Training of the push model."""
