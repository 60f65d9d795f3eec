"""Plans a robot's trajectory together with a person's."""
