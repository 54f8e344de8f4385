"""One scale's rate of flow. It follows every sample as a sum does, in the wire's context.

It keeps a mark (a time and a gross weight) for each sixteenth of its span, in a ring. The rate is
the change from the youngest mark that is a whole span old to the latest sample, over the time that
really lies between them. So half an hour takes no more memory than a second.
"""

from weighgate import units
from weighgate.compat import const, ticks_add, ticks_diff
from weighgate.drivers.state import DECIMALS_SHIFT, FORM, UNIT_SHIFT, VALID
from weighgate.heap import dropped_after_start
from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.scales.scale import Scale

_PARTS = const(16)
_MARKS = const(18)  # a span's parts, its far end, and one that is about to be passed
_AFTER_SHIFT_MS = const(500)  # a module may report a zero done before its weight shows it
_NEWS_MS = const(1000)
_NO_FORM = const(-1)
_FIELDS = ',"flow":%s,"flow_unit":"%s/%s","flow_decimals":%d'


class Meter:
    holds = 0  # zeroes and the like that are under way: see `scales.shifting`
    shifted = False  # one has begun or ended since the last sample
    _told: "int | None" = None
    _told_ms = 0

    @dropped_after_start
    def __init__(self, scale: "Scale", span_ms: int, per: str, factors: "tuple[int, ...]") -> None:
        """`factors` multiply up from counts a millisecond to the rate in its `decimals`."""
        self.scale = scale
        self.per = per
        self.more_decimals = 0
        self._span_ms = span_ms
        self._factors = factors
        self._times_ms, self._weights = [0] * _MARKS, [0] * _MARKS
        self._first = self._last = 0  # the oldest and the youngest mark
        self._latest_ms = self._latest_gross = 0
        self._form = _NO_FORM

    def follow(self, scale: "Scale", gross: int, tare: int, state: int) -> None:
        """`scale` is about to change to this. It calls nothing: the wire's stack is short."""
        if state & VALID:
            scale.table.unsettled.append(self)
        else:
            self._form = _NO_FORM

    def settle(self) -> None:
        sampled_ms = self.scale.sampled_ms()
        if sampled_ms is None or not self.scale.state & VALID:
            return
        if self.shifted or self.scale.state & FORM != self._form:
            self._begin(sampled_ms)
        # A tare brings no new sample, and a sum is of one time only once every module has reported.
        elif ticks_diff(sampled_ms, self._latest_ms) > 0:
            self._latest_ms, self._latest_gross = sampled_ms, self.scale.gross
            self._mark(sampled_ms)

    def _begin(self, sampled_ms: int) -> None:
        """Forget all marks. The next sample makes the first."""
        self._latest_ms = ticks_add(sampled_ms, _AFTER_SHIFT_MS if self.shifted else 0)
        self._first = self._last = -1
        self._form = self.scale.state & FORM
        self.shifted = self.holds > 0

    def _mark(self, now_ms: int) -> None:
        times_ms = self._times_ms
        if self._last < 0 or _PARTS * ticks_diff(now_ms, times_ms[self._last]) >= self._span_ms:
            self._last = (self._last + 1) % _MARKS
            times_ms[self._last], self._weights[self._last] = now_ms, self._latest_gross
        while self._first < 0 or self._first != self._last and self._second_is_old():
            self._first = (self._first + 1) % _MARKS

    def _second_is_old(self) -> bool:
        second_ms = self._times_ms[(self._first + 1) % _MARKS]
        return ticks_diff(self._latest_ms, second_ms) >= self._span_ms

    def rate(self) -> "int | None":
        """Rounded to the nearest; None until valid samples cover the span. Hold the pump."""
        if self.shifted or self._form == _NO_FORM or self._first < 0:
            return None
        elapsed_ms = ticks_diff(self._latest_ms, self._times_ms[self._first])
        if elapsed_ms < self._span_ms:
            return None
        change = self._latest_gross - self._weights[self._first]
        size = _scaled(abs(change), elapsed_ms, self._factors)
        return -size if change < 0 else size

    snapshot = rate

    def is_news(self) -> bool:
        """For a publisher: whether it has changed since the last yes. At most once a second."""
        rate, told = self.rate(), self._told
        is_recent = 0 <= ticks_diff(self._latest_ms, self._told_ms) < _NEWS_MS
        if rate == told or is_recent and rate is not None and told is not None:
            return False
        self._told, self._told_ms = rate, self._latest_ms
        return True

    def decimals(self) -> int:
        return self.scale.decimals() + self.more_decimals

    def unit(self) -> str:
        return "%s/%s" % (self.scale.unit() or "", self.per)

    def json_fields(self, rate: "int | None", state: int) -> str:
        """For its scale's object. `rate` and the scale's `state` were read at one moment."""
        decimals = (state >> DECIMALS_SHIFT & 15) + self.more_decimals
        text = "null" if rate is None else to_text(rate, decimals)
        return _FIELDS % (text, units.name(state >> UNIT_SHIFT) or "", self.per, decimals)


def _scaled(amount: int, divisor: int, factors: "tuple[int, ...]") -> int:
    """Long division, a factor at a time: the whole product would be too large for a small int."""
    whole, amount = amount // divisor, amount % divisor
    index = len(factors)
    while index:  # a `for` loop would put this function's frame on the heap
        index -= 1
        amount *= factors[index]
        whole = whole * factors[index] + amount // divisor
        amount %= divisor
    return whole + (2 * amount >= divisor)
