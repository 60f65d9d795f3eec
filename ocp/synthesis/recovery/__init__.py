"""How the whole body recovers from a push: its reaction, its possible steps, and the choice among them."""
