"""Where to walk and where to step, roughly: the solver then moves each footprint."""
