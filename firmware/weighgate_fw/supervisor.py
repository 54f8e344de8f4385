"""The main task: feeds the watchdog while everything makes progress, and does the housekeeping."""

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.errors import Refusal
from weighgate.heap import dropped_after_start
from weighgate.storage import discard

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from weighgate_fw.gateway import Gateway

WATCHDOG_MS = const(8000)  # the RP2040's longest is 8388
_TICK_MS = const(200)
_HEALTHY_ROUNDS = const(3)  # seconds of progress that show a new version to be sound


class Supervisor:
    is_running = False

    @dropped_after_start
    def __init__(self, gateway: "Gateway", feed: "Callable[[], None]") -> None:
        self.gateway = gateway
        self.feed = feed
        # Each of these sets its `progressed`, which is cleared here.
        self.watched: list[Any] = [gateway.site]
        if gateway.site.rtu_slave is not None:
            self.watched.append(gateway.site.rtu_slave)
        self.each_second: Callable[[Gateway], None] | None = None
        self._rounds = 0
        self._lit: bool | None = None

    async def run(self, on_started: "Callable[[], None] | None") -> None:
        """Returns when a restart is due."""
        gateway = self.gateway
        self.is_running = True
        second_ms = gateway.clock.ticks_ms()
        while True:
            while (
                on_started is None
                and gateway.spent_files
                and discard(gateway.store.path(gateway.spent_files[0]))
            ):
                gateway.spent_files.pop(0)
            await sleep_ms(_TICK_MS)
            if gateway.site.pump.interrupted:
                raise KeyboardInterrupt
            now_ms = gateway.clock.ticks_ms()
            if gateway.restart_at_ms is not None and ticks_diff(now_ms, gateway.restart_at_ms) >= 0:
                gateway.attempt("tares", gateway.tares.save_before_restart)
                return
            if ticks_diff(now_ms, second_ms) >= 1000:
                second_ms = now_ms
                self._second_passed()
                if on_started is not None and self._rounds >= _HEALTHY_ROUNDS:
                    gateway.attempt("install", on_started)
                    on_started = None

    def _second_passed(self) -> None:
        gateway = self.gateway
        is_fed = self._feed_if_all_progressed()
        gateway.site.pump.run()  # a timer callback is lost when MicroPython's queue is full
        gateway.uptime_s()
        gateway.on_demand.second_passed()
        if self.each_second is not None:
            self.each_second(gateway)
        try:
            gateway.tares.second_passed()
        except (Refusal, MemoryError) as error:
            gateway.errors.note("tares", error)
        if is_fed:
            self.feed()  # on a large site that save takes seconds, and another task's may follow
        self._show_health()

    def _feed_if_all_progressed(self) -> bool:
        for watched in self.watched:
            if not watched.progressed:
                return False
        for watched in self.watched:
            watched.progressed = False
        self.feed()
        self._rounds = min(self._rounds + 1, _HEALTHY_ROUNDS)
        return True

    def _show_health(self) -> None:
        """The LED is steady while every module answers, and blinks otherwise."""
        modules = self.gateway.site.modules
        healthy = bool(modules)
        for module in modules:
            healthy = healthy and module.online
        lit = healthy or not self._lit
        if lit != self._lit:
            self._lit = lit
            self.gateway.platform.set_led(lit)
