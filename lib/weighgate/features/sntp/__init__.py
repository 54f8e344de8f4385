"""The time of day from a time server."""
