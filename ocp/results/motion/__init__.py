"""A synthesized or tracked motion."""
