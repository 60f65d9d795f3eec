"""Formats that hold a moving skeleton."""
