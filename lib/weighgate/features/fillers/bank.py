"""What a site's fillers share: one engine, one task, and the rule that a feed is never unwatched.

A flash write or an import stops the wire, and with it the cut-off. So while a feed is open, writes
that can wait do, and changes are refused. For anything else the feeds close first, and open again
when it is over.
"""

import gc

from weighgate.compat import const, sleep_ms, ticks_add, ticks_diff
from weighgate.errors import Refusal
from weighgate.features.fillers.cycle import COARSE, FINE, JOGGING, RELAYS, SETTLING
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from weighgate.features.fillers.filler import Filler
    from weighgate.needs import Editing, Starting
    from weighgate.scales.scale import Scale

    class Needs(Starting, Editing, Protocol):
        guard: Callable[[str], None] | None


_STEP_US = const(20_000)
_LOOK_MS = const(30)
_HOLD_MS = const(150)  # after the last write or import: they come in runs
_COLLECT_AHEAD_MS = const(300)
_SWING_MS = const(1200)
_PATIENCE_MS = const(10_000)  # for another filler's fine feed to end
_CHANGES = (
    "calibration|check|config|instruments|modules|name|restart|restore|scan|set-up-mode|setpoints|"
    "trace|update|wifi"
)


class Bank:
    name = "fillers"  # as an engine
    # On a board: tells the function that it is given before each write and import.
    announce_pauses: "Callable[[Callable[[], None]], None] | None" = None
    plc: "Any" = None  # the file with a PLC's commands
    switches: "tuple[Any, ...]" = ()  # the start and stop inputs
    _held_ms: "int | None" = None
    _busy: "tuple[Filler, ...]" = ()

    @dropped_after_start
    def __init__(self, gateway: "Needs") -> None:
        self.site = gateway.site
        self.report = gateway.errors.note
        self.fillers: list[Filler] = []
        self._gateway = gateway

    def find(self, filler_id: int) -> "Filler":
        for filler in self.fillers:
            if filler.id == filler_id:
                return filler
        raise Refusal("no-such-filler", "there is no filler %d" % filler_id, 404)

    def step(self) -> int:
        for switch in self.switches:
            switch.look()
        for filler in self.fillers:
            cycle = filler.cycle
            if cycle.state:
                self.site.freshness.expire()  # a silent module sends no sample to say so
                cycle.settle()
                if COARSE <= cycle.state <= SETTLING:
                    filler.plot.note(cycle.fill_ms, cycle.net)
        return ticks_add(self.site.clock.ticks_us(), _STEP_US)

    def restart(self) -> None:
        """After an error in `step`, nothing can be trusted to close a feed later."""
        for filler in self.fillers:
            filler.cycle.stop(RELAYS)

    async def run(self) -> None:
        if self.announce_pauses:
            announce, self.announce_pauses = self.announce_pauses, _already
            announce(self.hold)
        while True:
            await sleep_ms(_LOOK_MS)
            for switch in self.switches:
                switch.act(self.report)
            for filler in self.fillers:
                filler.tend()
            self._release()
            if self.announce_pauses:
                self._collect_early()
            self.mark_busy()

    def hold(self) -> None:
        """The wire is about to stop for a while."""
        if not self._busy:
            return
        with self.site.pump:
            self._held_ms = self.site.clock.ticks_ms()
            self._gateway.store.waits = False  # the others may as well write now
            for filler in self.fillers:
                filler.cycle.hold(True)

    def _release(self) -> None:
        with self.site.pump:
            if self._held_ms is not None:
                if ticks_diff(self.site.clock.ticks_ms(), self._held_ms) < _HOLD_MS:
                    return
                self._held_ms = None
                self.site.freshness.expire()
                for filler in self.fillers:
                    filler.cycle.hold(False)
        is_feeding = False
        for filler in self.fillers:
            is_feeding = is_feeding or COARSE <= filler.cycle.state <= JOGGING
        self._gateway.store.waits = is_feeding and bool(self.announce_pauses)

    def _collect_early(self) -> None:
        """A collection stops the wire too. After one now, the next is not due at the cut-off."""
        for filler in self.fillers:
            cycle, plot = filler.cycle, filler.plot
            if COARSE <= cycle.state <= FINE and filler.collected_in != cycle.since_ms:
                end = cycle.plan.fine_from if cycle.state == COARSE else cycle.plan.cut_off
                # Just after the coarse feed, the last gain says nothing of the fine feed's.
                is_steady = cycle.state == COARSE or cycle.fill_ms - cycle.coarse_ms > _SWING_MS
                if is_steady and cycle.net + plot.gain_in(_COLLECT_AHEAD_MS) >= end:
                    filler.collected_in = cycle.since_ms
                    gc.collect()

    def clear_for_writing(self, writer: "Filler") -> bool:
        """A gap in a coarse feed costs no accuracy, but one in a fine feed would."""
        if self.announce_pauses:
            waited_ms = ticks_diff(self.site.clock.ticks_ms(), writer.cycle.since_ms)
            for filler in self.fillers if 0 <= waited_ms < _PATIENCE_MS else ():
                if FINE <= filler.cycle.state <= JOGGING:
                    return False
            self.hold()
        return True

    def busy_words(self, filler: "Filler") -> str:
        return 'the filler "%s" is running: stop it first' % filler.name

    def mark_busy(self) -> None:
        """On each scale whose zero or tare would move a running filler's weight."""
        if all(each.is_running() == (each in self._busy) for each in self.fillers):
            return
        for filler in self._busy:
            for scale in _under(filler.scale):
                scale.busy = None
        self._busy = tuple(each for each in self.fillers if each.is_running())
        for filler in self._busy:
            for scale in _under(filler.scale):
                scale.busy = self.busy_words(filler)
        self._gateway.guard = self._guard if self._busy else None

    def _guard(self, path: str) -> None:
        words = path.split("/")
        if any(word in words for word in _CHANGES.split("|")):
            raise Refusal("in-use", self.busy_words(self._busy[0]))

    def require_rest(self, scale: "Scale") -> None:
        """What a running filler would refuse must not be under way when it starts."""
        gateway = self._gateway
        if gateway.restart_at_ms is not None:
            raise Refusal("restart-pending", "the gateway is about to restart")
        ours = ["module " + each.module.name for each in _under(scale) if each.module]
        for key in gateway.locks:
            if key in ours or not key.startswith("module "):
                raise Refusal("refused", "the gateway is busy: %s" % gateway.locks[key])
        for each in _under(scale):
            if each.busy:
                raise Refusal("in-use", each.busy)

    def status(self) -> dict:
        busy = self.busy_words(self._busy[0]) if self._busy else None
        return {"fillers": {"count": len(self.fillers), "running": len(self._busy)}, "busy": busy}


def _already(listener: object) -> None:
    """The task has crashed and begun again, and the bank still hears of each pause."""


def _under(scale: "Scale") -> "list[Scale]":
    found = [scale]
    for each in found:
        found += each.members
    return found
