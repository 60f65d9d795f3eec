"""The NLP that bends a forecast, and its derivatives."""
