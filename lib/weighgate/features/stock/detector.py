"""Tells deliveries and use from wind, drift and people, and books them.

The settling time is cut into eight blocks. A level is the median of a block's samples, and then of
three blocks, which leaves no gust. The detector is in one of two states:

    following   The stock only falls, and only as far as the level has stayed for the settling time.
                So what comes and goes, like a person or the day's drift, is never booked.
    waiting     The level has risen by `delivery_above`, or was out of sight. Once it has not risen
                for the settling time, it is compared with the level `before`.
"""

from weighgate.compat import const
from weighgate.features.stock.book import DELIVERY, DRIFT, NO_WEIGHT, OFF, SHIFT, USE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.stock.book import Book

_BLOCKS = const(8)
_LEVELS = const(40)  # five settling times: the start of a rise, and the use before it
_DAY_MS = const(86_400_000)
_TEST_WEIGHT_S = const(3600)
_STEADY_MS = const(21_600_000)  # beyond this, the use at its two ends says little about a gap


def median(values: "list[int]") -> int:
    return sorted(values)[len(values) // 2]


class Detector:
    delivery_above = use_above = 0  # in the book's counts
    _lifted = _lifted_until_s = 0  # by the last shift, perhaps with a test weight that is still on

    def __init__(self, book: "Book", settle_ms: int, saved: "list[int] | None" = None) -> None:
        self.book = book
        self.block_ms = max(settle_ms // _BLOCKS, 1)
        self._samples: list[int] = []
        self._medians: list[int] = []
        self._levels: list[int] = []
        self._in_block_ms = self._blind_ms = self._high_ms = 0
        self.is_waiting = saved is not None
        self.unseen = OFF if saved else 0  # why some of this wait was out of sight
        # The level and the use a day before the wait; its length; and the time since the last use.
        self.before, self.draw, self.waited_ms, self._idle_ms = saved or (0, 0, 0, _DAY_MS)

    def saved(self) -> "list[int]":
        """A restart is a wait, which begins now unless it has begun."""
        if not self.is_waiting:
            self._note_before(len(self._levels) - 1)
        return [self.before, self.draw, self.waited_ms, self._idle_ms]

    def shift(self, by: int) -> None:
        """The scale now reads so much more for the same load."""
        self.before += by
        self._lifted, self._lifted_until_s = by, self.book.run_s + _TEST_WEIGHT_S
        for values in self._samples, self._medians, self._levels:
            values[:] = [value + by for value in values]

    def take(self, weight: "int | None", after_ms: int) -> None:
        self.waited_ms += after_ms
        if weight is None:
            self._blind_ms += after_ms
            if self._levels and self._blind_ms > max(self.block_ms, 2000):
                self._lose_sight()
            return
        self._blind_ms = 0
        self._samples.append(weight)
        self._in_block_ms += after_ms
        if self._in_block_ms >= self.block_ms:
            self._in_block_ms %= self.block_ms
            self._medians = self._medians[-2:] + [median(self._samples)]
            self._samples = []
            if len(self._medians) == 3:
                self._levels = self._levels[1 - _LEVELS :] + [median(self._medians)]
                if self.is_waiting:
                    self._wait()
                else:
                    self._follow()

    def _lose_sight(self) -> None:
        if not self.is_waiting:
            self._note_before(len(self._levels) - 1)
            self.waited_ms += self._blind_ms
        self.is_waiting, self.unseen = True, self.unseen | NO_WEIGHT
        self._samples, self._medians, self._levels = [], [], []

    def _follow(self) -> None:
        levels, stock = self._levels, self.book.level()
        self._idle_ms = min(self._idle_ms + self.block_ms, _DAY_MS)
        self._high_ms = self._high_ms + self.block_ms if levels[-1] - stock > self.use_above else 0
        if levels[-1] - stock >= self.delivery_above:
            start = len(levels) - 1
            while start and levels[start - 1] < levels[start]:
                start -= 1
            self._note_before(start)
            self.is_waiting = True
        elif self._high_ms >= _DAY_MS:
            self.book.add_line(DRIFT, min(levels) - stock)
        elif len(levels) >= _BLOCKS:
            self._use_down_to(max(levels[-_BLOCKS:]))

    def _use_down_to(self, level: int) -> None:
        """A silo that has stood for a day must first fall by more than the day's drift."""
        fall = self.book.level() - level
        if self._is_test_weight(fall):
            self.book.add_line(SHIFT, -fall)
            self._lifted = 0
        elif fall > (self.use_above if self._idle_ms == _DAY_MS else 0):
            self.book.use(fall)
            self._idle_ms = 0

    def _is_test_weight(self, fall: int) -> bool:
        is_alike = 4 * abs(fall - self._lifted) < self._lifted
        return is_alike and fall > self.use_above and self.book.run_s < self._lifted_until_s

    def _note_before(self, index: int) -> None:
        levels, stock = self._levels[: index + 1], self.book.level()
        # The lowest, as the driver may be on the ladder. Well above the stock, the rise was slow.
        lowest = min(levels or [stock])
        self.before = stock if lowest - stock > self.use_above else lowest
        self.draw = self._draw(levels)
        self.waited_ms = (len(self._levels) - index) * self.block_ms  # a level is a block old

    def _draw(self, levels: "list[int]") -> int:
        """The steady use a day. Two thirds of the falls must show it, so a step or two do not."""
        lag = len(levels) // 4
        if lag < 2:
            return 0
        falls = sorted(levels[at] - levels[at + lag] for at in range(len(levels) - lag))
        return max(falls[len(falls) // 3], 0) * _DAY_MS // (lag * self.block_ms)

    def _wait(self) -> None:
        window = self._levels[-1 - _BLOCKS :]
        if len(window) > _BLOCKS and _greatest_rise(window) <= self.use_above:
            self._conclude(window[1:])  # the first may hold the tail of the rise
            self._levels, self.is_waiting, self.unseen = window[1:], False, 0

    def _conclude(self, window: "list[int]") -> None:
        book, draw = self.book, self._draw(window)
        took_ms = max(self.waited_ms - _BLOCKS * self.block_ms, 0)
        if abs(self.before) * _DAY_MS < self.draw * _LEVELS * self.block_ms:
            self.draw = draw  # it was run empty, which is where that draw ended
        use_a_day = (self.draw + draw) // 2
        is_alike = 2 * abs(self.draw - draw) < use_a_day
        if took_ms > _STEADY_MS * (1 + is_alike) and book.use_a_day is not None:
            use_a_day = book.use_a_day
        used = use_a_day * took_ms // _DAY_MS
        # Each level as it would be without the steady use since the first.
        window = [it + draw * at * self.block_ms // _DAY_MS for at, it in enumerate(window)]
        lowest, first = min(window), median(window[:3])
        after = lowest if first - lowest <= self.use_above else first  # a person, or a batch drawn
        waited_s, fall = self.waited_ms // 1000, book.level() - after
        if lowest - self.before + (0 if self.unseen else used) >= self.delivery_above:
            self._use_down_to(self.before)
            book.add_line(DELIVERY | self.unseen, after - self.before + used, waited_s, used)
        elif self.unseen and fall > self.use_above and not self._is_test_weight(fall):
            book.add_line(USE | self.unseen, fall, waited_s)
            self._idle_ms = 0
        elif self.unseen:
            self._use_down_to(after)
        book.step[4] |= bool(self.unseen)


def _greatest_rise(levels: "list[int]") -> int:
    return max(level - min(levels[: at + 1]) for at, level in enumerate(levels))
