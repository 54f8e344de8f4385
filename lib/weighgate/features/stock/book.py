"""A silo's totals, and what has been booked since its file was last written.

The level is never stored. It is the opening stock, plus deliveries and corrections, less use, so
the ledger cannot fail to balance. All are counts with the book's `decimals`.

Its time is `run_s`: the seconds for which the gateway has kept this ledger. That needs no clock.
"""

from weighgate.compat import const
from weighgate.features.stock.zone import DAY_S

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# A line is [time, kind and flags, amount, seconds that it took, use estimated for them].
DELIVERY = const(0)
USE = const(1)  # has a line only where nobody saw it
SHIFT = const(2)  # a correction for a zero, a calibration or a restore
DRIFT = const(3)  # a correction for a small rise that has stayed
KIND = const(3)
OFF = const(4)  # the gateway was off for some of it
NO_WEIGHT = const(8)  # the scale had no valid weight for some of it
ROUGH = const(16)  # a restart lay between it and the first known time
UNDATED = const(32)  # its time is still a `run_s`

_RATE_DAYS = const(7)


class Book:
    def __init__(self, saved: "Any" = None) -> None:
        saved = saved or [None, 0, 0, 0, 0, 0, 0, 0, [[0, 0]]]
        self.opening, self.used, self.delivered, self.corrected = saved[:4]
        self.deliveries, self.last_delivery, self.run_s, self.step_s = saved[4:8]
        self.spans: list[list[int]] = saved[
            8
        ]  # seconds and use; all but the last are a day or more
        self.lines: list[list[int]] = []
        # A step is [seconds, used, delivered, corrected, 1 if some of that was not watched].
        self.steps: list[list[int]] = []
        self.step = [0] * 5  # the one under way, since `step_s`
        self.use_a_day = self._use_a_day()

    def saved(self) -> list:
        totals = [self.opening, self.used, self.delivered, self.corrected]
        return totals + [self.deliveries, self.last_delivery, self.run_s, self.step_s, self.spans]

    def level(self) -> int:
        return self.opening + self.delivered + self.corrected - self.used

    def use(self, amount: int) -> None:
        self.used += amount
        self.step[1] += amount

    def add_line(self, kind: int, amount: int, took_s: int = 0, used: int = 0) -> None:
        self.lines.append([self.run_s, kind | UNDATED, amount, took_s, used])
        if kind & KIND == DELIVERY:
            self.delivered += amount
            self.step[2] += amount
            self.deliveries, self.last_delivery = self.deliveries + 1, amount
            self.use(used)
        elif kind & KIND == USE:
            self.use(amount)
        else:
            self.corrected += amount
            self.step[3] += amount

    def end_step(self) -> None:
        step, span = self.step, self.spans[-1]
        step[0], self.step_s = self.run_s - self.step_s, self.run_s
        self.steps.append(step)
        self.step = [0] * 5
        span[0] += step[0]
        span[1] += step[1]
        if span[0] >= DAY_S - 60:  # a step ends a moment after its hour
            self.spans = self.spans[-_RATE_DAYS:] + [[0, 0]]
            self.use_a_day = self._use_a_day()

    def _use_a_day(self) -> "int | None":
        """Of whole days only, so that it does not swing with the time of day."""
        seconds = sum(span[0] for span in self.spans[:-1])
        return sum(span[1] for span in self.spans[:-1]) * DAY_S // seconds if seconds else None
