"""The block in which a PLC reads each scale's last weighing. docs/weighings.md is its map."""

import struct

from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT
from weighgate.features.weighings.record import FORM_AT, SCALE_AT
from weighgate.heap import dropped_after_start
from weighgate.scales.table import MAX_ID
from weighgate.units import form_word
from weighgate.wire.core import copy_bytes, read_int32, write_int32
from weighgate.wire.float32 import write_float32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Protocol

    class Blocks(Protocol):
        order: int

        def add_block(
            self,
            first: int,
            rows: int,
            row_registers: int,
            fill: Callable[[int, bytearray], None],
            second_halves: int,
        ) -> None: ...


WEIGHINGS_AT = const(4000)
ROW_REGISTERS = const(20)
# Where in a row each of a record's seven numbers goes. They are copied, for most of them are too
# large to be handled as numbers without allocating.
_PLACES = (0, 4, 12, 16, 24, 28, 32)
_NET_AT = const(8)
_FLOAT_AT = const(20)
_TIME_AT = const(24)
FORM_BYTE = const(36)
_SECOND_HALVES = const(0x2AAAA)  # of the nine 32-bit values


@dropped_after_start
def add_block(image: "Blocks", latest: "dict[int, bytes]") -> None:
    order = image.order
    blank = bytearray(2 * ROW_REGISTERS)
    for at in range(_NET_AT, _FLOAT_AT, 4):
        blank[at + order] = 0x80  # "not valid"
    struct.pack_into(">H", blank, _FLOAT_AT + order, 0x7FC0)  # not a number
    blank[FORM_BYTE] = 0xFF  # no unit

    def fill(index: int, row: bytearray) -> None:
        record = latest.get(index + 1)
        if record is None:
            copy_bytes(row, 0, blank, 0, len(blank))
            return
        for number in range(len(_PLACES)):
            copy_bytes(row, _PLACES[number] + order, record, 4 * number, 2)
            copy_bytes(row, _PLACES[number] + 2 - order, record, 4 * number + 2, 2)
        net = read_int32(record, 8, 0) - read_int32(record, 12, 0)
        write_int32(row, _NET_AT, net, order)
        write_float32(row, _FLOAT_AT, net, record[FORM_AT] & 15, order)
        timed = row[_TIME_AT + order] != 0  # its top byte, from 1971 on
        flags = 1 | record[SCALE_AT] >> 7 << 1 | timed << 2
        struct.pack_into(">HH", row, FORM_BYTE, form_word(record[FORM_AT] << DECIMALS_SHIFT), flags)

    image.add_block(WEIGHINGS_AT, MAX_ID, ROW_REGISTERS, fill, _SECOND_HALVES)
