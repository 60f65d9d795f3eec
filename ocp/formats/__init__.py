"""One module per file format, checked reading of TOML, and whole-or-nothing writing."""
