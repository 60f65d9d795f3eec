"""Earlier solves that make a similar one quick, and those that are shipped."""
