"""Holds a sudden jump back until a second sample confirms it, for noisy lines."""

from weighgate.drivers.state import FORM, STABLE, VALID

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.scales.channel import ChannelScale


class JumpGuard:
    def __init__(self, scale: "ChannelScale", limit_counts: int) -> None:
        self._scale = scale
        self._limit_counts = limit_counts
        self._first_gross = self._last_tare = 0
        self._first_form: int | None = None  # None while no jump waits

    def passes(self, gross: int, tare: int, state: int) -> bool:
        same_tare = tare == self._last_tare  # a module's own tare moves the net weight too
        self._last_tare = tare
        if not state & VALID or same_tare and self._confirmed(gross, state & FORM):
            self._first_form = None
            return True
        self._first_gross = gross
        self._first_form = state & FORM
        scale: Any = self._scale
        if scale.state & VALID:
            scale.module.doubted = True  # the weight before stays, and goes on ageing
            for above in scale.followers:
                if getattr(above, "kind", None):  # it judges motion itself, and has seen none
                    above._stable, above._anchor_ms = 0, above.ticks_ms()
                    scale.table.unsettled.append(above)
            if scale.state & STABLE:
                scale._change(scale.gross, scale.tare, scale.state & ~STABLE)
        return False

    def _confirmed(self, gross: int, form: int) -> bool:
        """It is near the weight served or the sample before, or goes on the way that one went."""
        served = self._scale.gross
        comparable = self._scale.state & (VALID | FORM) == VALID | form
        if comparable and abs(gross - served) <= self._limit_counts:
            return True
        if form != self._first_form:
            return False
        first = self._first_gross
        if abs(gross - first) <= self._limit_counts:
            return True
        return comparable and (served < first < gross or gross < first < served)
