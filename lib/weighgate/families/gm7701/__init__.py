"""The GM7701 transmitter."""
