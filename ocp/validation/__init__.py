"""The report that compares the toolbox with measurements and with the papers."""
