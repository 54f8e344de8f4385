"""One set-point. It follows every sample of its scale as a sum does, in the wire's context.

A low limit is a high limit on the negated weight, so one comparison serves both.
"""

from weighgate import units
from weighgate.compat import const, ticks_diff
from weighgate.drivers.state import DECIMALS_SHIFT, FORM, UNIT_SHIFT, VALID
from weighgate.heap import dropped_after_start

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    from weighgate.features.setpoints.shapes import SetpointConfig
    from weighgate.scales.scale import Scale

    # On and off weight, both in the same decimals; and those decimals.
    Limits = tuple[int, int, int]

    class Relays(Protocol):
        problem: str | None  # why they may not be as they were told

        def switch(self, name: str, on: bool) -> None:
            """Called in the wire's context. It raises nothing: a failure becomes `problem`."""


_UNKNOWN = const(-1)  # no state word has this value
_VALID_AT = const(4)  # bytes into `bits`


class Setpoint:
    # What few have stays in the class.
    on = False
    valid = False  # it has a weight to compare
    on_net = True
    delay_ms = 0
    relay: "str | None" = None
    unbound = False  # its scale's id has come to mean another scale
    _since_ms: "int | None" = None  # while the delay runs
    _form = _UNKNOWN

    relays: "Relays"

    @dropped_after_start
    def __init__(
        self,
        config: "SetpointConfig",
        scale: "Scale",
        bits: bytearray,
        ticks_ms: "Callable[[], int]",
    ) -> None:
        """`bits` is shared by all: two registers of who is on, then two of who is valid."""
        self.id = config["id"]
        self.name = config["name"]
        self.scale = scale
        self.unit = config.get("unit")  # of its limits; None stands for whichever the scale has
        self._bits = bits
        self._ticks_ms = ticks_ms
        self._sign = 0

    def set_limits(self, limits: "Limits") -> None:
        """Hold the pump. It takes effect at once."""
        sign = 1 if limits[0] > limits[1] else -1
        if sign != self._sign:
            self._show(False, False)
        self.limits, self._sign = limits, sign
        self._form, self._since_ms = _UNKNOWN, None
        self.settle()

    def follow(self, scale: "Scale", gross: int, tare: int, state: int) -> None:
        """`scale` is about to change to this. It calls nothing: the wire's stack is short."""
        if self.valid and state & (VALID | FORM) == VALID | self._form and self._since_ms is None:
            weight = self._sign * (gross - tare if self.on_net else gross)
            if weight > self._off_counts if self.on else weight < self._on_counts:
                return
        scale.table.unsettled.append(self)

    def settle(self) -> None:
        scale = self.scale
        is_live = scale.state & VALID and not self.unbound
        if is_live and (scale.state & FORM == self._form or self._rescale()):
            weight = self._sign * (scale.gross - scale.tare if self.on_net else scale.gross)
            self._show(weight > self._off_counts if self.on else self._is_due(weight), True)
        else:
            self._since_ms = None
            self._show(False, False)

    def _is_due(self, weight: int) -> bool:
        """Whether the weight has been at its on limit for the whole delay."""
        if weight >= self._on_counts:
            if self._since_ms is None:
                self._since_ms = self._ticks_ms()
            if ticks_diff(self._ticks_ms(), self._since_ms) < self.delay_ms:
                return False
        self._since_ms = None
        return weight >= self._on_counts

    def _rescale(self) -> bool:
        """Turn the limits into the scale's present counts. False if its unit is of another kind."""
        state, (on_at, off_at, decimals) = self.scale.state, self.limits
        shift = (state >> DECIMALS_SHIFT & 15) - decimals
        if self.unit:  # an EH-TR010 chooses its own
            ours, theirs = units.code(self.unit), state >> UNIT_SHIFT
            if not units.same_kind(ours, theirs):
                return False
            shift += units.exponent(ours) - units.exponent(theirs)
        times, over = self._sign * 10 ** max(shift, 0), 10 ** max(-shift, 0)
        # On rounds up and off down, which for whole counts changes no comparison.
        self._on_counts: int = -(-on_at * times // over)
        self._off_counts: int = off_at * times // over
        self._form = state & FORM
        return True

    def _show(self, on: bool, valid: bool) -> None:
        if on != self.on:
            if self.relay:
                self.relays.switch(self.relay, on)
            self._bits[self.id - 1 >> 3 ^ 1] ^= 1 << (self.id - 1 & 7)
            self.on = on
        if valid != self.valid:
            self._bits[_VALID_AT + (self.id - 1 >> 3 ^ 1)] ^= 1 << (self.id - 1 & 7)
            self.valid = valid
