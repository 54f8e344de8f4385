"""The portable part of weighgate: runs on MicroPython and CPython, and touches no hardware."""

from weighgate import moved  # noqa: F401  (keeps old import paths working; a build drops this line)
from weighgate.compat import MICROPYTHON  # noqa: F401

__version__ = "0.1.0"
