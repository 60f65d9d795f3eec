"""What every reader shares: the opened file, size limits, names and rows of numbers."""
