"""Full-body motions from the paths of pendulums."""
