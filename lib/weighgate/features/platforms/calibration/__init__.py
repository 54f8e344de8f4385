"""A platform's calibration: its steps, and what is stored of it."""
