"""The registers that a PLC reads. docs/registers.md is their map.

The weight table is kept up to date sample by sample, so reading it is one copy. Other blocks are
rows that are filled in when they are read, by code that is loaded at the first such read.
"""

import struct

from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, OFFLINE, UNIT_SHIFT, VALID
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.scales.table import MAX_ID
from weighgate.units import NO_UNIT, NO_UNIT_ON_WIRE
from weighgate.wire.core import copy_bytes, write_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.scales.scale import Scale
    from weighgate.serve.blocks import Blocks
    from weighgate.serve.slave import Slave
    from weighgate.shapes import ModbusConfig
    from weighgate.site import Site

    Fill = Callable[[int, bytearray], None]
    Block = tuple[int, int, int, Fill, int]  # first, end, and the rest as `add_block` takes it

MAP_VERSION = const(1)
WEIGHTS_AT = const(100)
NOT_VALID = -0x80000000
LOW_WORD_FIRST = const(2)  # as `write_int32` takes it
TABLE_END = const(612)  # WEIGHTS_AT + 4 * MAX_ID
_ROWS_A_READ = const(32)  # that the longest read touches


def status_word(scale: "Scale") -> int:
    return scale.state & 0xFF | scale.warning << 8 | (scale.samples & 15) << 12


class RegisterImage:
    site: "Site | None" = None  # whose details it serves
    block_reader: "Blocks | None" = None
    blocks: "tuple[Block, ...]" = ()  # the core adds its own directly, some after start-up
    # Discrete inputs: the first (a multiple of 16), how many words of 16, and what gives each word.
    inputs: "tuple[tuple[int, int, Callable[[int], int]], ...]" = ()
    # For the diagnosis: the last refusal (when, by whom, exception, the start of the PDU), and the
    # last read that began in the middle of a 32-bit value.
    refused: "tuple[int, Slave, int, bytearray] | None" = None
    halved_at = halved_beats = 0

    @dropped_after_start
    def __init__(
        self, modbus_config: "ModbusConfig", expire: "Callable[[], None]", highest_id: int = MAX_ID
    ) -> None:
        """The table reaches beyond `highest_id` only once somebody reads there."""
        self.order = LOW_WORD_FIRST if modbus_config["word_order"] == "low-first" else 0
        self._keeps_last = modbus_config["invalid"] == "last"
        self.expire = expire
        self.table = bytearray(2 * WEIGHTS_AT)
        self.heartbeat = self.beats = 0
        struct.pack_into(">H", self.table, 0, MAP_VERSION)
        write_int32(self.table, 4, 0x12345678, self.order)
        self._extend(WEIGHTS_AT + 4 * max(highest_id, _ROWS_A_READ))

    def _extend(self, end: int) -> None:
        no_scale = bytearray(struct.pack(">iHH", 0, OFFLINE, NO_UNIT_ON_WIRE << 8))
        write_int32(no_scale, 0, NOT_VALID, self.order)
        self.table = self.table + bytes(no_scale) * ((2 * end - len(self.table)) // 8)
        self._end = end

    @dropped_after_start
    def add_block(
        self, first: int, rows: int, row_registers: int, fill: "Fill", second_halves: int = 0
    ) -> None:
        """`fill(index, row)` writes all of one row to the start of a buffer, allocating nothing.

        `second_halves` has a bit for each register of a row that ends a 32-bit value. The block
        needs a place in `claims`. CannotStart if it overlaps the core's registers or another block.
        """
        end = first + rows * row_registers
        load("weighgate.serve.start").refuse_overlap(first, end, self.blocks)
        self.blocks += ((first, end, row_registers, fill, second_halves),)

    def load_blocks(self) -> "Blocks":
        blocks = self.block_reader = self.block_reader or load("weighgate.serve.blocks").Blocks(
            self
        )
        return blocks

    def beat(self) -> None:
        self.beats += 1
        self.heartbeat = self.heartbeat + 1 & 0xFFFF
        struct.pack_into(">H", self.table, 2, self.heartbeat)

    def has_weight(self, scale: "Scale") -> bool:
        return bool(scale.state & VALID or self._keeps_last and scale.samples)

    def show(self, scale: "Scale") -> None:
        table, at = self.table, 2 * WEIGHTS_AT - 8 + 8 * scale.id
        if scale.state & VALID or self._keeps_last and scale.samples:
            write_int32(table, at, scale.gross - scale.tare, self.order)
        else:
            write_int32(table, at, NOT_VALID, self.order)
        # `status_word` and `form_word`, written out: this runs for every sample, deep in the stack.
        table[at + 4] = (scale.samples & 15) << 4 | scale.warning
        table[at + 5] = scale.state & 0xFF
        unit = scale.state >> UNIT_SHIFT
        table[at + 6] = NO_UNIT_ON_WIRE if unit == NO_UNIT else unit
        table[at + 7] = scale.state >> DECIMALS_SHIFT & 15

    def read(self, first: int, count: int, out: bytearray, at: int) -> bool:
        """Copy registers to out[at:], or return False if none exists. Hold the pump."""
        self.expire()
        return self.copy(first, count, out, at)

    def copy(self, first: int, count: int, out: bytearray, at: int) -> bool:
        """As `read`, for a caller that has just called `expire`."""
        if first + count > self._end:
            if first < TABLE_END and self._end < TABLE_END:
                self._extend(TABLE_END)
            if first + count > TABLE_END:
                return (self.block_reader or self.load_blocks()).copy(first, count, out, at)
        if first & 3 == 1 and first > WEIGHTS_AT:
            self.halved_at, self.halved_beats = first, self.beats
        count *= 2
        copy_bytes(out, at, self.table, 2 * first, count)
        return True
