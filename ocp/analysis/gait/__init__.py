"""Walking and running as a gait laboratory measures them."""
