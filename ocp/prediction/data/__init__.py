"""The recordings on which networks are trained and scored."""
