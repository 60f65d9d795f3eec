"""A trained network at run time: what it reads, its rollout with derivatives, and the body it moves."""
