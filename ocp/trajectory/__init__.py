"""A motion of the body with its torques and forces, and its files."""
