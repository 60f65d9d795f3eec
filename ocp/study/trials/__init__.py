"""A study of many recorded trials."""
