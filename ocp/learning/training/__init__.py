"""Trains a predictor from a recipe, and exports it."""
