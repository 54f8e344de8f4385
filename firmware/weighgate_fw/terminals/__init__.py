"""A board's relays and inputs, on its own pins or on an I/O expander."""
