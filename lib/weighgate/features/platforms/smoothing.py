"""A platform's filter: the mean of the last `filter_ms`, which then shows a step in full."""

from weighgate.compat import const, ticks_add, ticks_diff

_SLOTS = const(8)


class MovingMean:
    """The window is kept as the means of eight slots of time, whatever the rate of samples."""

    def __init__(self, window_ms: int) -> None:
        self._slot_ms = max(window_ms // _SLOTS, 1)
        self._means = [0] * _SLOTS
        self._oldest = 0

    def restart(self, value: int, now_ms: int) -> None:
        for index in range(_SLOTS):
            self._means[index] = value
        self._total = _SLOTS * value
        self._mean = self._count = 0
        self._began_ms = now_ms

    def add(self, value: int, now_ms: int) -> int:
        self._count += 1
        self._mean += (value - self._mean) // self._count
        now_ms = ticks_diff(now_ms, self._began_ms)
        if now_ms >= self._slot_ms:
            self._close(now_ms // self._slot_ms)
            now_ms %= self._slot_ms
        # The open slot takes the oldest one's place, a sixteenth at a time.
        value = self._mean - self._means[self._oldest] >> 4
        return (self._total + value * (16 * now_ms // self._slot_ms)) // _SLOTS

    def _close(self, slots: int) -> None:
        self._began_ms = ticks_add(self._began_ms, slots * self._slot_ms)
        self._count = 0
        for _ in range(min(slots, _SLOTS)):
            self._total += self._mean - self._means[self._oldest]
            self._means[self._oldest] = self._mean
            self._oldest = (self._oldest + 1) % _SLOTS
