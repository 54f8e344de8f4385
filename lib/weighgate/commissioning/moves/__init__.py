"""Giving a module other line settings without losing it."""
