"""Sends a scale as one of the trade's weight strings, or answers MT-SICS for it."""
