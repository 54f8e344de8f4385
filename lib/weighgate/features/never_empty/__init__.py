"""Doubt for a silo that comes back from an outage at zero."""
