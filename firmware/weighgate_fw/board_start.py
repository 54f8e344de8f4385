"""What main.py calls on a board. Any release's may be the caller, so `prepare` stays as it is.

main.py's stack keeps this module in the heap, so the work is elsewhere.
"""

from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any


def prepare(state: "dict[str, Any]", accept: "Callable[[], None]") -> "tuple[Any, tuple[Any, ...]]":
    """`state` is versions.json, and `accept` ends a trial. Returns a function and its arguments."""
    return load("weighgate_fw.start.board").prepare(state, accept)
