"""What the families build on: a driver, its facts, and the state word of a reading."""
