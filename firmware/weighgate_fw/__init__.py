"""The firmware: wires the portable library to a chip, or to a PC."""

from weighgate.compat import MICROPYTHON

if not MICROPYTHON:
    import weighgate  # noqa: F401  (keeps old import paths working)
