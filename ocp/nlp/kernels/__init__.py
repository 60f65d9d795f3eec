"""Runs CasADi functions, their derivatives and sparse products on 16 nodes at once."""
