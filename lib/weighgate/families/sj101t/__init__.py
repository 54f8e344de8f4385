"""The SJ-101T, a transmitter with ten channels."""
