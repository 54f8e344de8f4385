"""Keeps released import paths working, by `table.txt`. No board's build gets this folder.

Released code that the firmware no longer needs lives on here, as thin adapters.
"""

import sys

from weighgate.moved.moves import Moves, is_on_disk
from weighgate.moved.table import read

if sys.implementation.name == "micropython":
    from weighgate.moved.on_micropython import install
else:
    from weighgate.moved.on_cpython import install  # type: ignore[assignment]

_TABLE = __file__.rpartition("__init__")[0] + "table.txt"
MOVED = read(_TABLE) if is_on_disk(_TABLE) else {}  # a frozen copy has no files
if MOVED:
    install(Moves(MOVED))
