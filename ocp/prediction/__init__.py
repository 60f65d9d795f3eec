"""Forecasts a person with a network, and bends the forecast by optimization."""
