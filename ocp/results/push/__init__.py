"""The reaction to a push."""
