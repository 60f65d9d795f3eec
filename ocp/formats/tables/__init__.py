"""Formats that hold named columns over time: TRC, MOT and CSV."""
