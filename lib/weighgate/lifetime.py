"""How long code stays in the heap. A word of a module's dotted name gives its role.

    start-up    goes when the gateway runs; an import brings it back
    on demand   comes with a request, and goes when it has been idle (`ondemand`)
    resident    anything else that start-up has loaded

Within resident code, what carries `@dropped_after_start` becomes None, so that a call after all
fails at once. Tests on CPython drop it too.
"""

import sys

from weighgate import heap, ondemand
from weighgate.compat import MICROPYTHON
from weighgate.ondemand import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# The wire already runs, and each collection stops it. So this file makes little garbage.
_START_UP = ".assembly. .config. .facts. .families.table. .features.table. .lifetime. .start."
_ON_DEMAND = (
    ".backup. .calibration. .commissioning. .discovery. .metrics. .parameters. .probe. "
    ".register_map. .routes. .state."
)
_ROLES = (("start-up", _START_UP.split()), ("on demand", _ON_DEMAND.split()))


def role(name: str) -> str:
    if name.startswith("weighgate") and not name.endswith("drivers.state"):
        name += "."
        for kind, words in _ROLES:
            for word in words:
                if word in name:
                    return kind
    return "resident"


def is_spent(name: str) -> bool:
    """Once start-up is over. So is a package that is only a folder: it costs as any module."""
    if name in heap.marked or role(name) != "resident":
        return True
    inside = sys.modules[name].__dict__
    is_package = name.startswith("weighgate") and "__path__" in inside
    return is_package and all(
        it.startswith("__") or name + "." + it in sys.modules for it in inside
    )


def drop_marked() -> "list[tuple[Any, str, Any]]":
    """Of the code that is loaded now. Returns each owner, name and function, for tests."""
    dropped, marked = [], set(heap.marked)
    for name in [name for name in sys.modules if name.startswith("weighgate")]:
        module = sys.modules[name]
        for owner in [module] + [it for it in module.__dict__.values() if isinstance(it, type)]:
            inside = owner.__dict__
            for key in inside:
                value = inside[key]
                if type(value) is type(role) and value in marked:
                    setattr(owner, key, None)
                    if not MICROPYTHON:
                        dropped.append((owner, key, value))
    if MICROPYTHON:
        heap.marked[:] = [each for each in heap.marked if isinstance(each, str)]
    return dropped


def end_start_up() -> None:
    if ondemand.may_drop:
        drop_marked()
        unload(is_spent)
    heap.marked = None
