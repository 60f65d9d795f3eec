"""The parts of an offline page: templates, charts and the 3-D viewer."""
