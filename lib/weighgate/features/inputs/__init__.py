"""Inputs that zero, tare or record a scale."""
