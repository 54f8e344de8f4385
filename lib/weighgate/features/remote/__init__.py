"""Blink and restart, for a board in a closed cabinet."""
