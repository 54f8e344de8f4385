"""The portable part of weighgate: runs on MicroPython and CPython, and touches no hardware."""

from weighgate.compat import MICROPYTHON

__version__ = "0.1.0"

if not MICROPYTHON:
    try:
        import weighgate_moved  # noqa: F401  (keeps old import paths working)
    except ImportError:  # this folder was copied by itself
        pass
