"""A scale that is the exact sum of others. It is valid only while every member is.

A sum counts in the finest step among its members. It follows each member's changes by their
difference, so a poll costs the same however large the sum.
"""

from weighgate import units
from weighgate.compat import ticks_diff
from weighgate.drivers.state import (
    AT_ZERO,
    DECIMALS_SHIFT,
    FAULT,
    FORM,
    QUALITY,
    STABLE,
    UNIT_SHIFT,
    VALID,
)
from weighgate.heap import dropped_after_start
from weighgate.scales.scale import Scale

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.scales.table import ScaleTable
    from weighgate.shapes import ScaleConfig


class Sum(Scale):
    @dropped_after_start
    def __init__(self, config: "ScaleConfig", table: "ScaleTable", members: "list[Scale]") -> None:
        super().__init__(config, table, None)
        self.members = members
        self.at_fault = members[0]
        self._unit = units.code(config["unit"]) if config.get("unit") else None
        self._factors: dict[int, int] = {}  # by member id: our counts in one of its counts
        self._gross = self._tare = self._moving = self._form = 0
        self._afresh = self._unsettled = False
        for member in members:
            member.followers += (self,)
        self.modules = tuple({channel.module for channel in self.channels() if channel.module})

    def follow(self, member: Scale, gross: int, tare: int, state: int) -> None:
        """`member` is about to change to this."""
        if self.at_fault is not None:
            if self.at_fault is not member and not self.at_fault.state & VALID:
                return
            self._afresh = True
        elif (state ^ member.state) & (QUALITY | FORM):
            self._afresh = True
        else:
            self._gross += (gross - member.gross) * self._factors[member.id]
            self._tare += (tare - member.tare) * self._factors[member.id]
            if (state ^ member.state) & STABLE:
                self._moving += -1 if state & STABLE else 1
        if not self._unsettled:
            self._unsettled = True
            self.table.unsettled.append(self)

    def settle(self) -> None:
        self._unsettled = False
        if self._afresh:
            self._afresh = False
            self._add_afresh()
        if self.at_fault is None:
            state = self._form | (0 if self._moving else STABLE) | (0 if self._gross else AT_ZERO)
            self.publish(self._gross, self._tare, state | VALID)
        else:
            # A member that is valid itself is at fault for its unit.
            self._withhold(self.at_fault.state & QUALITY & ~VALID or FAULT, None)

    def _add_afresh(self) -> None:
        for member in self.members:
            if not member.state & VALID:
                self.at_fault = member
                return
        unit = self.members[0].state >> UNIT_SHIFT if self._unit is None else self._unit
        finest = units.exponent(unit)
        for member in self.members:
            if not units.same_kind(member.state >> UNIT_SHIFT, unit):
                self.at_fault = member  # an EH-TR010 chooses its own unit
                return
            finest = min(finest, _count_exponent(member))
        self.at_fault = None
        self._form = unit << UNIT_SHIFT | units.exponent(unit) - finest << DECIMALS_SHIFT
        self._gross = self._tare = self._moving = 0
        for member in self.members:
            factor = self._factors[member.id] = 10 ** (_count_exponent(member) - finest)
            self._gross += factor * member.gross
            self._tare += factor * member.tare
            self._moving += not member.state & STABLE

    def channels(self) -> "list[Scale]":
        """Its members, and those of sums among them. No recursion: a chip's stack is small."""
        found, waiting = [], list(self.members)
        while waiting:
            scale = waiting.pop(0)
            if scale.members:
                waiting[:0] = scale.members
            else:
                found.append(scale)
        return found

    def sampled_ms(self) -> "int | None":
        """That of the oldest module behind it."""
        oldest_ms = None
        for module in self.modules:
            if module.sampled_ms is None:
                return None
            if oldest_ms is None or ticks_diff(module.sampled_ms, oldest_ms) < 0:
                oldest_ms = module.sampled_ms
        return oldest_ms

    def why_not(self) -> "str | None":
        words = ""
        scale: Scale = self
        while scale.at_fault is not None:
            scale = scale.at_fault
            words += "scale %d (%s): " % (scale.id, scale.name)
            if scale.state & VALID:
                return words + "its unit (%s) cannot be added" % (scale.unit() or "none")
        why = Scale.why_not(scale) if scale.members else scale.why_not()
        return why and words + why


def _count_exponent(scale: Scale) -> int:
    return units.exponent(scale.state >> UNIT_SHIFT) - scale.decimals()
