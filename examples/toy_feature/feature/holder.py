"""The part that stays in the heap: it hears of each sample, and fills the registers."""

from weighgate.compat import const
from weighgate.drivers.state import FORM, VALID
from weighgate.heap import dropped_after_start
from weighgate.serve.image import NOT_VALID
from weighgate.wire.core import write_int32

PEAKS_AT = const(9000)


class Peak:
    counts: "int | None" = None
    _form = 0

    def follow(self, scale: object, gross: int, tare: int, state: int) -> None:
        """In the wire's context, so it neither waits nor allocates."""
        if state & VALID and (
            self.counts is None or gross > self.counts or state & FORM != self._form
        ):
            self.counts, self._form = gross, state & FORM


class Rows:
    @dropped_after_start
    def __init__(self, peaks: "dict[int, Peak]", order: int) -> None:
        self._peaks, self._order = peaks, order

    def fill(self, index: int, row: bytearray) -> None:
        peak = self._peaks.get(index + 1)
        counts = NOT_VALID if peak is None or peak.counts is None else peak.counts
        write_int32(row, 0, counts, self._order)
