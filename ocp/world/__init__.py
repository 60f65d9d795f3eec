"""What a body touches or avoids: the ground, contacts and obstacles."""
