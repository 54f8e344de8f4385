"""Keeps held tares, and the PLC's last sequence number, across a power cut.

Saves are rationed to spare the flash; docs/commands.md has the arithmetic. The save that takes
the last ration marks the file as `behind`, so that a restart can say that its tares may be old.
"""

import os

from weighgate.compat import const
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from weighgate.ondemand import OnDemand
    from weighgate.scales.table import ScaleSite
    from weighgate.storage import Store

    class PlcMemory(Protocol):
        sequence: int
        result: int
        last_request: tuple[int, int, int] | None

        def restore(
            self, sequence: int, result: int, request: tuple[int, int, int] | None
        ) -> None: ...

    class SavedSite(ScaleSite, Protocol):
        @property
        def plc_commands(self) -> PlcMemory | None: ...


FILE = "tares.json"
_FORMAT = "weighgate.scales.tare_file"
_MOST_RATIONS = const(30)
_RATION_EVERY_S = const(300)


class TareStore:
    @dropped_after_start
    def __init__(self, store: "Store", site: "SavedSite", on_demand: "OnDemand") -> None:
        self._store = store
        self._site = site
        self._on_demand = on_demand
        self._rations = _MOST_RATIONS
        self._waited_s = 0
        self._behind = False

    @dropped_after_start
    def restore(self) -> None:
        try:
            os.stat(self._store.path(FILE))
        except OSError:
            return
        try:
            with self._on_demand:
                self._behind = load(_FORMAT).restore(self._store, self._site)
        finally:
            self._on_demand.drop()  # or all that start-up imports next would count as passing

    def save(self) -> None:
        """Save now if the ration allows; else `second_passed` will. OSError on a full disk."""
        if self._rations and self._site.scales.tares_changed:
            with self._on_demand:
                if load(_FORMAT).write(self._store, self._site, self._rations == 1):
                    self._behind = self._rations == 1
                    self._rations -= 1

    def save_before_restart(self) -> None:
        self._rations = _MOST_RATIONS
        self._site.scales.tares_changed |= self._behind
        self.save()

    def second_passed(self) -> None:
        self._waited_s += 1
        if self._waited_s >= _RATION_EVERY_S:
            self._waited_s = 0
            self._rations = min(self._rations + 1, _MOST_RATIONS)
            if self._behind and self._rations > 1:
                self._site.scales.tares_changed = True  # quiet again: take the mark off
        self.save()
