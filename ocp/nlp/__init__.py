"""Splines, the assembly of node-wise problems, the one call to IPOPT, and diagnosis."""
