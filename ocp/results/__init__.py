"""What the public functions return, and the folders that these are saved as."""
