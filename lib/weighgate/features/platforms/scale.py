"""A sum whose members are load cells: each has a zero and a factor, and the total is rounded once.

Until it is calibrated, each member counts as it reads. Its members' tares are ignored.
"""

from weighgate import units
from weighgate.compat import const, ticks_diff
from weighgate.drivers.state import (
    AT_ZERO,
    DECIMALS_SHIFT,
    FAULT,
    FORM,
    OVERLOAD,
    QUALITY,
    STABLE,
    UNIT_SHIFT,
    VALID,
)
from weighgate.features.platforms.cell import count_atoms
from weighgate.features.platforms.watch import CODES
from weighgate.scales.decimal_text import to_text
from weighgate.scales.sums import Sum

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any

    from weighgate.features.platforms.cell import Cell
    from weighgate.features.platforms.smoothing import MovingMean
    from weighgate.features.platforms.watch import Test
    from weighgate.scales.scale import Scale
    from weighgate.storage import Store

INTERVAL = const(1024)  # in fines
_OVERLOAD_FINES = const(9728)  # from here, it rounds to more than 9 intervals
_CHANGED = "scale %d has changed under it: calibrate that cell, or check and mark it as checked"


class Platform(Sum):
    kind = "weighgate.features.platforms"
    snapshot = is_news = bool  # as an `Extra`: its fields change with no sample

    # `start` gives it these, and its capacity.
    interval: int  # counts
    interval_atoms: int
    full: int  # the capacity in fines
    band: int  # of motion, in fines
    noise: int  # fines
    motion_ms: int
    filter_ms: int
    ticks_ms: "Callable[[], int]"
    cells: "list[Cell]"
    queue: "list[Any]"  # in which it waits to be settled after a sample
    store: "Store"
    suspects: "list[Cell | None]"  # by test
    heeded = 0  # STABLE, where its one cell is an instrument that judges the same load
    mean: "MovingMean | None" = None
    watch_balance: "bool | None" = None  # as configured
    # The calibration gives it these.
    calibrated = corners = balanced = False
    shift = 0  # fines from the calibrated zero to the present one
    tests: "Sequence[Test]" = ()
    total = smooth = 0  # fines above the calibrated zero, before and after the filter
    changes = 0  # counts those to its members' calibration
    _changed = 0  # the id of a member for which its factor no longer holds
    _anchor = _anchor_ms = _stable = 0  # `scales.jump_guard` sets the last two as well

    def follow(self, member: "Scale", gross: int, tare: int, state: int) -> None:
        if (state ^ member.state) & (QUALITY | FORM):
            if not self._afresh:
                self._afresh = True
                self.table.unsettled.append(self)
        elif self.at_fault is None:
            if gross != member.gross:
                self.total += self.cells[self.members.index(member)].weigh(gross)
            if self not in self.queue:
                self.queue.append(self)

    def weigh_afresh(self) -> None:
        """After a change of calibration. Hold the pump."""
        self._afresh = True
        self.settle()
        self.table.settle()

    def settle(self) -> None:
        if self._afresh:
            self._add_afresh()
        if self.at_fault is not None:
            self._withhold(self.at_fault.state & QUALITY & ~VALID or FAULT, None)
        elif self._changed and not self.doubt:
            self.doubt = _CHANGED % self._changed
            self._withhold(FAULT, None)
        else:
            fines = self._follow_motion() - self.shift
            # The filter must not put off an overload.
            if max(fines, self.total - self.shift) >= self.full + _OVERLOAD_FINES:
                self._withhold(OVERLOAD, None)
                return
            state = self._stable | (AT_ZERO if abs(fines) <= INTERVAL // 4 else 0)
            fines = (fines + INTERVAL // 2 - (fines < 0)) // INTERVAL  # halves away from zero
            self.publish(fines * self.interval, 0, self.state & FORM | VALID | state)

    def _follow_motion(self) -> int:
        now_ms = self.ticks_ms()
        self.smooth = self.mean.add(self.total, now_ms) if self.mean else self.total
        if abs(self.smooth - self._anchor) > self.band or self.heeded & ~self.members[0].state:
            self._stable = 0
        elif ticks_diff(now_ms, self._anchor_ms) < self.motion_ms:
            return self.smooth
        elif self._stable or ticks_diff(self.sampled_ms() or 0, self._anchor_ms) >= self.motion_ms:
            self._stable = STABLE  # the slowest member too has been seen for that long
        else:
            return self.smooth
        self._anchor, self._anchor_ms = self.smooth, now_ms
        return self.smooth

    def _add_afresh(self) -> None:
        self._afresh = False
        self.total = self._stable = self._changed = 0
        for cell in self.cells:
            member = self.at_fault = cell.member
            if not member.state & VALID:
                return
            if member.state & FORM != cell.form:
                if self.calibrated:
                    self._changed = member.id
                elif units.same_kind(member.state >> UNIT_SHIFT, self.state >> UNIT_SHIFT):
                    cell.form = member.state & FORM
                    cell.set_factor(count_atoms(member.state), self.interval_atoms)
                else:
                    return
            cell.weigh(member.gross)
            self.total += cell.load
        self.at_fault = None
        self._anchor, self._anchor_ms = self.total, self.ticks_ms()
        if self.mean:
            self.mean.restart(self.total, self._anchor_ms)

    def factors_for(self, forms: "list[int]") -> "list[int]":
        """A cell that has changed counts as it reads."""
        return [
            cell.factor if cell.form == form else count_atoms(form)
            for cell, form in zip(self.cells, forms)
        ]

    def warnings(self) -> "list[tuple[str, Scale]]":
        return [(code, cell.member) for code, cell in zip(CODES, self.suspects) if cell]

    def json_fields(self, snapshot: object = None, state: int = 0) -> str:
        decimals = self.state >> DECIMALS_SHIFT & 15
        return ',"capacity":%s,"interval":%s,"calibrated":%s,"warnings":[%s]' % (
            to_text(self.capacity, decimals),
            to_text(self.interval, decimals),
            "true" if self.calibrated else "false",
            ",".join(['{"code":"%s","member":%d}' % (code, at.id) for code, at in self.warnings()]),
        )
