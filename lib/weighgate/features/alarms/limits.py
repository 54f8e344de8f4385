"""An alarm's limits, compared exactly with a value in whole counts."""

from weighgate.features.alarms.alarm import ABOVE, BELOW
from weighgate.heap import dropped_after_start
from weighgate.scales.decimal_text import parse


class Limits:
    _decimals: "int | None" = None  # of the value, for which `_counts` hold

    @dropped_after_start
    def __init__(self, below: "str | None", above: "str | None", hysteresis: "str | None") -> None:
        self.below, self.above, self.hysteresis = below, above, hysteresis or "0"

    def judge(self, counts: int, decimals: int, raised: int) -> int:
        """A limit that has `raised` the alarm is moved inwards by the hysteresis."""
        if decimals != self._decimals:
            self._rescale(decimals)
        if self.below and counts < self._counts[1 if raised & BELOW else 0]:
            return BELOW
        if self.above and counts > self._counts[3 if raised & ABOVE else 2]:
            return ABOVE
        return 0

    def _rescale(self, decimals: int) -> None:
        """The lower rounds up and the upper down, which for whole counts changes no comparison."""
        below, above = billionths(self.below or "0"), billionths(self.above or "0")
        hysteresis = billionths(self.hysteresis)
        times, over = 10 ** max(decimals - 9, 0), 10 ** max(9 - decimals, 0)
        lower = [-(-each * times // over) for each in (below, below + hysteresis)]
        self._counts = lower + [each * times // over for each in (above, above - hysteresis)]
        self._decimals = decimals


def billionths(text: str) -> int:
    """A configuration's numbers have at most nine decimals."""
    counts, decimals = parse(text)
    return counts * 10 ** (9 - decimals)
