"""Forecasts a person with a network, bends the forecast by optimization, and plans a robot around it."""
