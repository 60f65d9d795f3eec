"""How large a recording may be. Each is far above real files, and is checked before memory is taken."""

MOST_BYTES = 2**30  # of a file, after decompression
MOST_JOINTS = 2_000
MOST_MARKERS = 10_000  # or columns of a table
DEEPEST_NESTING = 200
MOST_SAMPLES = 50_000_000  # frames times joints or markers
