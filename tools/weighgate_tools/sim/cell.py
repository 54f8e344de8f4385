"""One weighing channel: a load makes a signal, and the calibration turns that into counts."""

# The signal is in units of 0.1 µV.
EMPTY_SIGNAL = 12610
SIGNAL_PER_COUNT = 10
CONDITIONS = ("ok", "overload", "fault", "starting")

_OVERLOAD_DIVISIONS = 9


def divide_rounded(numerator: int, denominator: int) -> int:
    """To the nearest whole number, halves away from zero. The denominator is positive."""
    quotient = (2 * abs(numerator) + denominator) // (2 * denominator)
    return -quotient if numerator < 0 else quotient


class Cell:
    def __init__(self, capacity: int) -> None:
        self.load = 0
        self.stable = True
        self.noise = 0  # counts in the reading that no zero or calibration sees
        self.condition = "ok"
        self._factory_capacity = capacity
        self.restore_factory_settings()

    def restore_factory_settings(self) -> None:
        self.decimals = 0
        self.division = 1
        self.capacity = self._factory_capacity
        # Until a capacity is set, any load that the protocol can carry is in range.
        self.capacity_is_set = False
        self.zero_signal = EMPTY_SIGNAL
        self.span_counts = 10000
        self.span_signal = self.span_counts * SIGNAL_PER_COUNT
        self.gravity_ratio = (1, 1)
        self.power_on_shift = 0
        self.zero_shift = 0

    def set_capacity(self, counts: int) -> None:
        self.capacity = counts
        self.capacity_is_set = True

    def signal(self) -> int:
        return EMPTY_SIGNAL + self.load * SIGNAL_PER_COUNT

    def signal_above_zero(self) -> int:
        return self.signal() - self.zero_signal

    def gross(self, division: int = 0) -> int:
        division = division or self.division
        return self._weigh(self._shift(), 1, division) * division

    def twentieths(self) -> int:
        """The vendors' "internal code": twenty to a division."""
        return self._weigh(self._shift(), 20, self.division)

    def at_zero(self) -> bool:
        return abs(self.twentieths()) <= 5

    def overloaded(self) -> bool:
        if self.condition == "overload":
            return True
        limit = self.capacity + _OVERLOAD_DIVISIONS * self.division
        return self.capacity_is_set and self.gross() > limit

    def zero(self, range_percent: "int | None") -> bool:
        """Take the load as zero if it is that near the power-on zero; None is any load."""
        offset = abs(self._weigh(self.power_on_shift, 1, 1))
        if range_percent is not None and offset * 100 > range_percent * self.capacity:
            return False
        self.zero_shift = self.signal_above_zero()
        return True

    def zero_at_power_on(self, range_percent: "int | None") -> None:
        self.power_on_shift = 0
        if self.zero(range_percent):
            self.power_on_shift = self.zero_shift

    def calibrate_zero(self, signal: int) -> None:
        self.zero_signal = signal
        self.power_on_shift = self.zero_shift = 0

    def calibrate_span(self, signal_above_zero: int, counts: int) -> None:
        self.span_signal = signal_above_zero
        self.span_counts = counts
        self.power_on_shift = self.zero_shift = 0

    def _shift(self) -> int:
        return self.zero_shift - self.noise * SIGNAL_PER_COUNT

    def _weigh(self, shift: int, parts: int, division: int) -> int:
        origin, destination = self.gravity_ratio
        return divide_rounded(
            (self.signal_above_zero() - shift) * self.span_counts * origin * parts,
            self.span_signal * destination * division,
        )
