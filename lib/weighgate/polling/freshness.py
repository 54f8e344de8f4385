"""Takes readings offline when their module has given no good sample for too long."""

from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.interfaces import Clock
    from weighgate.polling.module import Module

_LONGEST_LOOK_MS = const(60_000)

# Ages stop here (one day), long before the ticks would wrap and make them look young.
OLDEST_MS = const(86_400_000)


class Freshness:
    @dropped_after_start
    def __init__(self, clock: "Clock", modules: "list[Module]") -> None:
        self._ticks_ms = clock.ticks_ms
        self._modules = modules
        # Slow sums with a new sample. They wait until the next request is out, or for a reader.
        self.postponed: list[Any] = []
        self.look_again()

    def look_again(self) -> None:
        self._look_ms = self._ticks_ms()

    def expire(self) -> None:
        """Called before every read, so even a stalled port cannot leave a stale weight valid."""
        if self.postponed:
            self.catch_up()
        now_ms = self._ticks_ms()
        if not 0 < ticks_diff(self._look_ms, now_ms) <= _LONGEST_LOOK_MS:
            self._look(now_ms)

    def catch_up(self) -> None:
        while self.postponed:
            scale = self.postponed.pop()
            scale.settle()
            scale.table.settle()

    def _look(self, now_ms: int) -> None:
        wait_ms = _LONGEST_LOOK_MS
        for module in self._modules:
            if module.sampled_ms is None:
                continue
            age_ms = ticks_diff(now_ms, module.sampled_ms)
            if not 0 <= age_ms < OLDEST_MS:
                age_ms = OLDEST_MS
                module.sampled_ms = ticks_add(now_ms, -OLDEST_MS)
            if not module.online:
                continue
            if age_ms >= module.offline_ms:
                module.withdraw_weights()
            else:
                wait_ms = min(wait_ms, module.offline_ms - age_ms)
        self._look_ms = ticks_add(now_ms, wait_ms)
