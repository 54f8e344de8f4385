"""The block in which a PLC reads each scale's rate of flow. docs/flow.md is its map."""

import struct

from weighgate.compat import const
from weighgate.heap import dropped_after_start
from weighgate.scales.table import MAX_ID
from weighgate.serve.image import NOT_VALID
from weighgate.units import form_word
from weighgate.wire.core import write_int32
from weighgate.wire.float32 import write_float32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.flow.meter import Meter
    from weighgate.serve.image import RegisterImage

FLOWS_AT = const(7000)
ROW_REGISTERS = const(6)
_SECOND_HALVES = const(0b1010)
_NOT_A_NUMBER = 0x7FC00000
_NO_FORM = const(0xFF00)
_SMALL = const(1 << 29)  # within this, no test needs the slow, large integers


@dropped_after_start
def add_rates(image: "RegisterImage", meters: "dict[int, Meter]") -> None:
    order = image.order

    def fill(index: int, row: bytearray) -> None:
        meter = meters.get(index + 1)
        rate = meter.rate() if meter else None
        valid = False
        if meter and rate is not None and (abs(rate) < _SMALL or not abs(rate) >> 31):
            valid = True
            write_int32(row, 0, rate, order)
            write_float32(row, 4, rate, meter.decimals(), order)
        else:
            write_int32(row, 0, NOT_VALID, order)
            write_int32(row, 4, _NOT_A_NUMBER, order)
        form = form_word(meter.scale.state) + meter.more_decimals if meter else _NO_FORM
        struct.pack_into(">HH", row, 8, valid, form)

    image.add_block(FLOWS_AT, MAX_ID, ROW_REGISTERS, fill, _SECOND_HALVES)
