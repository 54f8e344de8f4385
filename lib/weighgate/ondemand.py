"""Code for set-up takes heap only while it is in use."""

import gc
import sys

from weighgate.compat import MICROPYTHON, const
from weighgate.heap import collect_often, dropped_after_start, has_room
from weighgate.heap import heap_free as heap_free

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_IDLE_S = const(20)
COMMAND_BYTES = const(12_000)  # what a zero or a tare may come to take

may_drop = MICROPYTHON  # not on a board with PSRAM either
alias: "Callable[[str], str]" = str  # a small board has a cheaper name to import a module by


def load(name: str) -> "Any":
    if name in sys.modules:
        return sys.modules[name]
    before = collect_often(True)
    try:
        return __import__(alias(name), None, None, ("",))
    except BaseException:
        sys.modules.pop(name, None)  # a failed import takes out only the alias
        raise
    finally:
        collect_often(before)


def unload(unwanted: "Callable[[str], bool]", for_good: bool = False) -> None:
    """Forget the modules whose names are `unwanted`. Whoever still holds one keeps it alive.

    So does any word in memory that merely looks like a pointer into it. Where nobody can be using
    them, say `for_good`: they are emptied, and such a word then keeps little.
    """
    if not may_drop:
        return  # there is room, and a PC's tools expect a class to stay itself
    for name in list(filter(unwanted, sys.modules)):
        module: Any = sys.modules.pop(name)
        if for_good:
            module.__dict__.clear()
        package, _, child = name.rpartition(".")
        if hasattr(sys.modules.get(package), child):
            delattr(sys.modules[package], child)
    module = None
    gc.collect()


class OnDemand:
    """Whatever is first imported inside `with on_demand:` is unloaded once nobody is inside."""

    @dropped_after_start
    def __init__(self) -> None:
        self.kept: dict[str, Any] = {}  # things built from that code, dropped with it
        self.starved = False  # memory ran out: unload as soon as nobody is inside
        self.users = 0
        self._idle_s = 0
        self._resident: tuple[str, ...] = ()
        self._pins: list[tuple[str, ...]] = []

    def __enter__(self) -> None:
        self._resident = self._resident or tuple(sys.modules)
        self.users += 1
        self._idle_s = 0

    def __exit__(self, kind: object, error: object, traceback: object) -> None:
        self.users -= 1
        if kind is MemoryError:  # or a job that tries again would keep idle code loaded for ever
            self.starved = True
        if self.starved and not self.users:
            self.drop()

    def pin(self) -> "tuple[str, ...]":
        """For a long job: what is loaded now stays until `unpin`, and later code comes and goes."""
        self._resident = self._resident or tuple(sys.modules)
        self._pins.append(tuple(sys.modules))
        return self._pins[-1]

    def unpin(self, pin: "tuple[str, ...]") -> None:
        self._pins.remove(pin)
        self._idle_s = 0

    def keep_loaded(self) -> None:
        """All that is loaded now is here to stay."""
        if self._resident:
            self._resident = tuple(sys.modules)

    def second_passed(self) -> None:
        if self._resident and not self.users:
            self._idle_s += 1
            if self._idle_s == _IDLE_S:
                self.drop()

    def make_room(self, wanted_bytes: int) -> None:
        """Unload now if less than that is free."""
        if self._resident and not has_room(wanted_bytes):
            self.drop()

    def drop(self) -> None:
        """Unload now, unless the code is in use."""
        if self._resident and not self.users:
            self.starved = False
            self.kept.clear()
            if not self._pins:  # the largest code, which a failed request's stale words would keep
                unload(lambda name: self._came_on_demand(name) and ".config" in name, True)
            unload(self._came_on_demand)
            if not self._pins:
                self._resident = ()

    def _came_on_demand(self, name: str) -> bool:
        ours = name.startswith("weighgate.") or name.endswith("_routes")
        # Nobody is inside when `refusals` is imported.
        return ours and name not in sum(self._pins, self._resident) or name.endswith(".refusals")
