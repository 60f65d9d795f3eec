"""The public functions. Each checks its arguments, calls a method and returns a result."""
