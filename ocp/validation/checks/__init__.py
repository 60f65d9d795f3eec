"""What the sections share: figures, tolerances and measured bands."""
