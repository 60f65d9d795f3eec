"""How a standing person, or a crowd, reacts to a push (Yue et al., 2024)."""
