"""One page or picture for each kind of result."""
