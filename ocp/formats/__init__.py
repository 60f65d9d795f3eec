"""One module per file format, and the safe replacement of a result folder."""
