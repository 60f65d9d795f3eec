"""A forecast, or a plan with a robot."""
