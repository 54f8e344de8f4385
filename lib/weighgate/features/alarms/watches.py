"""What an alarm watches. No value counts unless its scale has a valid weight."""

from weighgate import units
from weighgate.drivers.state import UNIT_SHIFT, VALID
from weighgate.features.alarms.alarm import NOT_VALID, WARNING
from weighgate.heap import dropped_after_start
from weighgate.scales.decimal_text import to_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.alarms.limits import Limits
    from weighgate.scales.scale import Scale


class Watch:
    """A weight, net or gross."""

    counts: "int | None" = None  # at the last look
    decimals = 0  # of those, in the limits' unit; it may be negative
    own_unit: "str | None" = None  # of the limits; None stands for whichever the scale has
    _unit_code = -1
    _shift: "int | None" = 0

    @dropped_after_start
    def __init__(
        self, scale: "Scale", source: str, limits: "Limits", features: "dict[str, Any]"
    ) -> None:
        self.scale = scale
        self.source = source
        self.limits = limits
        self._features = features

    def judge(self, raised: int) -> int:
        """Its condition, or 0. Hold the pump."""
        self.counts = self._read() if self.scale.state & VALID else None
        if self.counts is None:
            return NOT_VALID
        return self.limits.judge(self.counts, self.decimals, raised)

    def _read(self) -> "int | None":
        scale = self.scale
        counts = scale.gross - scale.tare if self.source == "net" else scale.gross
        return self._in_own_unit(counts, scale.decimals())

    def _in_own_unit(self, counts: "int | None", decimals: int) -> "int | None":
        """An EH-TR010 chooses its unit itself. None if that is of another kind."""
        theirs = self.scale.state >> UNIT_SHIFT
        if self.own_unit and theirs != self._unit_code:
            ours, self._unit_code, self._shift = units.code(self.own_unit), theirs, None
            if units.same_kind(ours, theirs):
                self._shift = units.exponent(ours) - units.exponent(theirs)
        if self._shift is None:
            return None
        self.decimals = decimals + self._shift
        return counts

    def unit(self) -> "str | None":
        return self.own_unit or self.scale.unit()

    def text(self) -> "str | None":
        """Of the value at the last look."""
        if self.counts is None:
            return None
        return to_text(self.counts * 10 ** max(-self.decimals, 0), max(self.decimals, 0))


class FlowWatch(Watch):
    def _read(self) -> "int | None":
        meter = self._features["flow"][self.scale.id]
        return self._in_own_unit(meter.rate(), meter.decimals())

    def unit(self) -> str:
        return "%s/%s" % (super().unit() or "", self._features["flow"][self.scale.id].per)


class DaysWatch(Watch):
    decimals = 1

    def _read(self) -> "int | None":
        stock = self._features.get("stock")  # a site runs on if that could not start
        return None if stock is None else stock.days_left_tenths(self.scale.id)

    def unit(self) -> str:
        return "d"


class WarningWatch(Watch):
    def judge(self, raised: int) -> int:
        return WARNING * self.scale.warning if self.scale.state & VALID else NOT_VALID

    def unit(self) -> None:
        return None
