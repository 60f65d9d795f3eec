"""Joins the solvers with files and reports. Users reach it through the names in `ocp`."""
