"""Makes any motion obey the body's physics: a recording, a forecast or an animation."""
