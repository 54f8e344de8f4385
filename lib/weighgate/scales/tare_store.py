"""Keeps tares, and what a PLC has last asked, across a power cut.

Saves are rationed to spare the flash; docs/commands.md has the arithmetic. Once the ration is
spent, a scale's next change is stored as "unsure", so that a restart withholds its old tare.
"""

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
        def memory(self) -> dict: ...

        def recall(self, memory: dict) -> None: ...

    class SavedSite(ScaleSite, Protocol):
        @property
        def plc_commands(self) -> PlcMemory | None: ...


_TARES = "weighgate.state.tares"
_MOST_RATIONS = const(30)
_RATION_EVERY_S = const(300)


class TareStore:
    _rations = _MOST_RATIONS
    _waited_s = 0
    _unsure: "tuple[int, ...]" = ()  # ids; 0 stands for the PLC

    @dropped_after_start
    def __init__(self, store: "Store", site: "SavedSite", on_demand: "OnDemand") -> None:
        self.store = store
        self._site = site
        self._on_demand = on_demand

    @dropped_after_start
    def restore(self) -> None:
        load("weighgate.state.start").take_tares(self.store, self._site)

    def save(self, changed_id: "int | None" = None) -> None:
        """Now if the ration allows; else `second_passed` will. Refusal on a full disk."""
        if self._site.scales.tares_changed:
            if self._rations:
                self._rations -= self._write(self._unsure if self._rations == 1 else ())
            elif changed_id is not None:
                self.mark_unsure(changed_id)

    def mark_unsure(self, scale_id: int) -> None:
        if scale_id not in self._unsure:
            self._write(self._unsure + (scale_id,))
        elif scale_id:
            with self._on_demand:
                load(_TARES).mark_again(self.store, self._site.scales.find(scale_id))

    def save_before_restart(self) -> None:
        """Whatever the ration."""
        if self._site.scales.tares_changed or self._unsure:
            self._write(())

    def _write(self, unsure: "tuple[int, ...]") -> bool:
        with self._on_demand:
            has_written = load(_TARES).write(self.store, self._site, unsure)
        self._unsure = unsure
        return has_written

    def second_passed(self) -> None:
        self._waited_s += 1
        if self._waited_s >= _RATION_EVERY_S:
            self._waited_s = 0
            self._rations = min(self._rations + 1, _MOST_RATIONS)
            if self._unsure and self._rations > 1:
                self._site.scales.tares_changed = True  # quiet again: take the marks off
        if not self.store.waits:
            self.save()
