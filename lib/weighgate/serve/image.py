"""The registers that a PLC reads. docs/registers.md is their map.

The weight table is kept up to date sample by sample, so reading it is one copy. Other blocks are
rows that are filled in when they are read.
"""

import struct

from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, OFFLINE, UNIT_SHIFT, VALID
from weighgate.scales.table import MAX_ID
from weighgate.units import NO_UNIT, NO_UNIT_ON_WIRE
from weighgate.wire.core import copy_bytes, write_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from weighgate.scales.scale import Scale
    from weighgate.shapes import ModbusConfig

    Fill = Callable[[int, bytearray], None]

MAP_VERSION = const(1)
WEIGHTS_AT = const(100)
NOT_VALID = -0x80000000
LOW_WORD_FIRST = const(2)  # as `write_int32` takes it
_TABLE_END = const(612)  # WEIGHTS_AT + 4 * MAX_ID
_LONGEST_ROW_BYTES = const(64)


def status_word(scale: "Scale") -> int:
    return scale.state & 0xFF | (scale.samples & 15) << 12


class RegisterImage:
    def __init__(self, modbus_config: "ModbusConfig", expire: "Callable[[], None]") -> None:
        self.order = LOW_WORD_FIRST if modbus_config["word_order"] == "low-first" else 0
        self._keeps_last = modbus_config["invalid"] == "last"
        self.expire = expire
        self._table = bytearray(2 * _TABLE_END)
        self._row = bytearray(_LONGEST_ROW_BYTES)
        self._blocks: list[tuple[int, int, int, Fill]] = []
        self.heartbeat = 0
        struct.pack_into(">H", self._table, 0, MAP_VERSION)
        write_int32(self._table, 4, 0x12345678, self.order)
        for index in range(MAX_ID):
            at = 2 * WEIGHTS_AT + 8 * index
            write_int32(self._table, at, NOT_VALID, self.order)
            struct.pack_into(">HH", self._table, at + 4, OFFLINE, NO_UNIT_ON_WIRE << 8)

    def add_block(self, first: int, rows: int, row_registers: int, fill: "Fill") -> None:
        """`fill(index, row)` writes all of one row to the start of a buffer, allocating nothing."""
        self._blocks.append((first, first + rows * row_registers, row_registers, fill))

    def beat(self) -> None:
        self.heartbeat = self.heartbeat + 1 & 0xFFFF
        struct.pack_into(">H", self._table, 2, self.heartbeat)

    def has_weight(self, scale: "Scale") -> bool:
        return bool(scale.state & VALID or self._keeps_last and scale.samples)

    def show(self, scale: "Scale") -> None:
        table, at = self._table, 2 * WEIGHTS_AT - 8 + 8 * scale.id
        if scale.state & VALID or self._keeps_last and scale.samples:
            write_int32(table, at, scale.gross - scale.tare, self.order)
        else:
            write_int32(table, at, NOT_VALID, self.order)
        # `status_word` and `form_word`, written out: this runs for every sample, deep in the stack.
        table[at + 4] = (scale.samples & 15) << 4
        table[at + 5] = scale.state & 0xFF
        unit = scale.state >> UNIT_SHIFT
        table[at + 6] = NO_UNIT_ON_WIRE if unit == NO_UNIT else unit
        table[at + 7] = scale.state >> DECIMALS_SHIFT & 15

    def read(self, first: int, count: int, out: bytearray, at: int) -> bool:
        """Copy registers to out[at:], or return False if some do not exist. Hold the pump."""
        self.expire()
        return self.copy(first, count, out, at)

    def copy(self, first: int, count: int, out: bytearray, at: int) -> bool:
        """As `read`, for a caller that has just called `expire`."""
        if first + count > _TABLE_END:
            return self._copy_block(first, count, out, at)
        count *= 2
        copy_bytes(out, at, self._table, 2 * first, count)
        return True

    def _copy_block(self, first: int, count: int, out: bytearray, at: int) -> bool:
        for block in self._blocks:
            if block[0] <= first and first + count <= block[1]:
                self._read_rows(block, first - block[0], count, out, at)
                return True
        return False

    def _read_rows(
        self, block: "tuple[int, int, int, Fill]", offset: int, count: int, out: bytearray, at: int
    ) -> None:
        _, _, row_registers, fill = block
        while count:
            skip = offset % row_registers
            taken = min(row_registers - skip, count)
            fill(offset // row_registers, self._row)
            copy_bytes(out, at, self._row, 2 * skip, 2 * taken)
            offset += taken
            count -= taken
            at += 2 * taken
