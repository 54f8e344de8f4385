"""Stability, for an instrument that does not report it."""

from weighgate.compat import ticks_add, ticks_diff
from weighgate.drivers.state import STABLE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Stillness:
    def __init__(self, config: "Any") -> None:
        self._band_counts = config.get("motion_counts", 1)
        self._wait_ms = config.get("motion_ms", 1000)
        self._lowest = self._highest = self._since_ms = 0
        self._form = -1

    def judge(self, scale: "Any", counts: int, form: int) -> int:
        """STABLE once the weight has been valid, and within one band, for the whole wait."""
        now_ms = scale.module.port.clock.ticks_ms()
        self._lowest, self._highest = min(self._lowest, counts), max(self._highest, counts)
        is_unbroken = form == self._form and scale.module.online
        if not is_unbroken or self._highest - self._lowest > self._band_counts:
            self._lowest = self._highest = counts
            self._form, self._since_ms = form, now_ms
        if ticks_diff(now_ms, self._since_ms) < self._wait_ms:
            return 0
        self._since_ms = ticks_add(now_ms, -self._wait_ms)  # or the ticks would wrap
        return STABLE

    def forget(self) -> None:
        self._form = -1
