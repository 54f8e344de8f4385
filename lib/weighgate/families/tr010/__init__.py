"""The EH-TR010 transmitter."""
