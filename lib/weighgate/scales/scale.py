"""A scale and its present reading. A driver, or its members, feed it; everything else reads it.

While a scale is not valid, its weights and form stay those of the last valid sample.
"""

from weighgate import units
from weighgate.compat import const, ticks_diff
from weighgate.drivers.state import (
    DECIMALS_SHIFT,
    FAULT,
    FORM,
    OFFLINE,
    OVERLOAD,
    QUALITY,
    STARTING,
    TARED,
    UNIT_SHIFT,
    VALID,
)
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any, Protocol

    from weighgate.polling.module import Module
    from weighgate.scales.table import ScaleTable
    from weighgate.shapes import ScaleConfig

    class Follower(Protocol):
        """A sum, or a feature's part that hears of each change, in the wire's context."""

        def follow(self, __scale: "Scale", gross: int, tare: int, state: int) -> None: ...

    class Extra(Protocol):
        """Adds fields to a scale's reading."""

        def snapshot(self) -> Any:
            """Taken together with the weight, holding the pump."""

        def json_fields(self, snapshot: Any, state: int) -> str: ...

        def is_news(self) -> bool:
            """Whether to publish the reading, though the weight is as before."""


_INT32_MAX = 0x7FFFFFFF  # its negative is the least weight: one less marks "not valid"
_SMALL = const(1 << 29)  # within this, no test needs the slow, large integers

QUALITY_NAMES = {
    VALID: "ok",
    STARTING: "starting",
    OVERLOAD: "overload",
    FAULT: "fault",
    OFFLINE: "offline",
}
TARE_LOST = "its tare was lost: tare it again, or clear the tare"
_REASONS = {
    STARTING: "the module is starting",
    OVERLOAD: "the load is beyond the scale's range",
    FAULT: "the module reports a fault",
}


class Scale:
    # What few scales have stays in the class, to keep 128 of them small.
    members: "Sequence[Scale]" = ()
    at_fault: "Scale | None" = None  # the member that keeps a sum from being valid
    held_tare = 0  # the part of the tare that the concentrator holds
    reason: "str | None" = None
    notice: "str | None" = None
    doubt: "str | None" = None  # while this is set it is the reason: see `scales.doubt`
    unchecked: "tuple[int, int] | None" = None  # gross and state of a sample withheld for that
    capacity = 0  # in counts, where the configuration gives one
    # The package of the feature that makes such a scale. Its `zero`, `changes` and `routes` stand
    # in for a module's commands and calibration, and its `advice` explains a `warning`.
    kind = ""
    warning = 0  # or 1
    busy: "str | None" = None  # why it may not be zeroed or tared now
    extras: "tuple[Extra, ...]" = ()

    @dropped_after_start
    def __init__(self, config: "ScaleConfig", table: "ScaleTable", module: "Module | None") -> None:
        self.id = config["id"]
        self.name = config["name"]
        self.table = table
        self.module = module
        self.followers: "tuple[Follower, ...]" = ()
        self.gross = self.tare = 0
        self.state = OFFLINE | units.code(config.get("unit")) << UNIT_SHIFT
        self.samples = 0  # 0 until the first valid one; then its low four bits count on

    def publish(self, gross: int, tare: int, state: int) -> None:
        """Take a valid sample, less the held tare. Sums follow at `table.settle()`."""
        if self.doubt:
            self.unchecked = gross, state
            return
        if self.held_tare:
            if (state ^ self.state) & FORM:
                return self._lose_tare()
            tare += self.held_tare
        elif self.tare and self.module and not (tare or self.state & VALID):
            return self._lose_tare()  # the module's own, with its power
        if -_SMALL < gross < _SMALL and -_SMALL < tare < _SMALL or _fits(gross, tare):
            self.samples = self.samples + 1 & 15 | 16
            self._change(gross, tare, state | TARED if tare else state)
        else:
            self._withhold(FAULT, "the weight does not fit in 32 bits")

    def invalidate(self, quality: int, reason: "str | None" = None) -> None:
        self._withhold(quality, reason)
        self.table.settle()

    def _withhold(self, quality: int, reason: "str | None") -> None:
        if self.doubt:
            self.unchecked, quality, reason = None, FAULT, self.doubt
        if reason is not self.reason:
            self.reason = reason
        if quality != self.state & QUALITY:
            self._change(self.gross, self.tare, self.state & (FORM | TARED) | quality)

    def _change(self, gross: int, tare: int, state: int) -> None:
        index = len(self.followers)
        while index:  # a `for` loop would put this function's frame on the heap
            index -= 1
            self.followers[index].follow(self, gross, tare, state)
        self.gross = gross
        self.tare = tare
        self.state = state
        self.table.show(self)

    def hold_tare(self, counts: int) -> bool:
        """False, with nothing changed, if the net weight would not fit."""
        tare = self.tare - self.held_tare + counts
        if not _fits(self.gross, tare):
            return False
        self.held_tare = counts
        self.notice = None
        self.table.tares_changed = True
        self._change(self.gross, tare, self.state | TARED if tare else self.state & ~TARED)
        self.table.settle()
        return True

    def _lose_tare(self) -> None:
        self.doubt, self.table.tares_changed = TARE_LOST, True
        self._withhold(FAULT, None)
        self.held_tare = self.tare = 0

    def decimals(self) -> int:
        return self.state >> DECIMALS_SHIFT & 15

    def unit(self) -> "str | None":
        return units.name(self.state >> UNIT_SHIFT)

    def quality(self) -> str:
        return QUALITY_NAMES[self.state & QUALITY]

    def why_not(self) -> "str | None":
        """Why there is no weight, in words."""
        return None if self.state & VALID else self.reason or _REASONS.get(self.state & QUALITY)

    def channel(self) -> int:
        """Which of its module's channels it is, from 1; 0 for a sum."""
        return 0

    def channels(self) -> "list[Scale]":
        return [self]

    @dropped_after_start
    def sampled_ms(self) -> "int | None":
        raise NotImplementedError

    def age_ms(self, now_ms: int) -> "int | None":
        sampled_ms = self.sampled_ms()
        return None if sampled_ms is None else ticks_diff(now_ms, sampled_ms)


def _fits(gross: int, tare: int) -> bool:
    return max(abs(gross), abs(tare), abs(gross - tare)) <= _INT32_MAX
