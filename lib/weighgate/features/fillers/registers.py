"""The registers and bits in which a PLC reads the fillers. docs/filling.md is their map."""

import struct

from weighgate.compat import const
from weighgate.drivers.state import FORM, VALID
from weighgate.features.fillers.amounts import to_counts
from weighgate.features.fillers.cycle import COARSE, PAUSED, RECORDING
from weighgate.serve.image import NOT_VALID
from weighgate.units import form_word
from weighgate.wire.core import write_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.fillers.bank import Bank
    from weighgate.features.fillers.filler import Filler

FILLERS_AT = const(900)
INPUTS_AT = const(3104)
ROWS = const(4)
ROW_REGISTERS = const(16)
SECOND_HALVES = const(0b10_0000_1010_1000)
VERDICTS = ("ok", "under", "over", "stopped")
_MOST_COUNTS = 0x7FFFFFFF


class Registers:
    def __init__(self, bank: "Bank") -> None:
        self._site = bank.site
        self._fillers: list[Filler | None] = [None] * ROWS
        self._last: list[tuple] = [()] * ROWS  # worked out once a fill, since that allocates
        for filler in bank.fillers:
            self._fillers[filler.id - 1] = filler

    def word_at(self, index: int) -> int:
        """The outputs; running, paused and problem; and one bit for the last verdict."""
        filler = self._fillers[index]
        if filler is None:
            return 0
        self._site.freshness.expire()
        cycle, recent = filler.cycle, filler.tally.recent
        word = cycle.outputs | filler.is_running() << 3 | (cycle.state == PAUSED) << 4
        word |= bool(cycle.cause or filler.problem or filler.lack) << 5
        is_judged = recent and not 0 < cycle.state <= RECORDING
        return word | 0x100 << VERDICTS.index(recent[-1][1]) if is_judged else word

    def fill(self, index: int, row: bytearray) -> None:
        filler, order = self._fillers[index], self._site.image.order
        net = target = last = NOT_VALID
        state = verdict = cause = fills = left = count = 0
        form, bits = 0xFF00, self.word_at(index)
        if filler:
            cycle, tally, scale = filler.cycle, filler.tally, filler.scale
            state, cause, form = cycle.state, cycle.cause, form_word(scale.state)
            fills, left, count = tally.fills & 0xFFFF, filler.left, tally.count
            if COARSE <= state <= PAUSED:
                net, target = cycle.net, cycle.plan.target
            if tally.recent:
                verdict = 1 + VERDICTS.index(tally.recent[-1][1])
                if scale.state & VALID:
                    last = self._last_net(index, filler)
        struct.pack_into(">HH", row, 0, state, bits)
        write_int32(row, 4, net, order)
        write_int32(row, 8, target, order)
        write_int32(row, 12, last, order)
        struct.pack_into(">HHHH", row, 16, verdict, cause, fills, left)
        write_int32(row, 24, count, order)
        struct.pack_into(">HH", row, 28, form, 0)

    def _last_net(self, index: int, filler: "Filler") -> int:
        """In the scale's present counts."""
        entry, scale = filler.tally.recent[-1], filler.scale
        known = self._last[index]
        if not (known and known[0] is entry and known[1] == scale.state & FORM):
            net = NOT_VALID
            if entry[0] is not None and filler.tally.unit == scale.unit():
                net = to_counts(entry[0], scale.decimals())
            net = net if abs(net) <= _MOST_COUNTS else NOT_VALID
            known = self._last[index] = entry, scale.state & FORM, net
        return known[2]
