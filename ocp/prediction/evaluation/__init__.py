"""Compares networks on recordings, and scores their refinements as the tables of Kratzer et al. do."""
