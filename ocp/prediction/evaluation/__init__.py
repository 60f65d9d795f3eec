"""Scores a predictor on recordings, as the tables of Kratzer et al. do."""
