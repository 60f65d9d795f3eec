"""Offline HTML pages for trajectories, recordings, forecasts, pushes and studies; stills and GIFs."""
