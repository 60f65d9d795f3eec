"""Studies: a grid of tasks, solved on local processes or a Dask cluster."""
