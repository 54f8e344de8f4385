"""The block in which a PLC reads each scale's rate of flow. docs/flow.md is its map."""

import struct

from weighgate.compat import const
from weighgate.scales.table import MAX_ID
from weighgate.serve.image import NOT_VALID
from weighgate.units import form_word
from weighgate.wire.core import write_int32
from weighgate.wire.float32 import write_float32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.site import Site

FLOWS_AT = const(7000)
ROW_REGISTERS = const(6)
_SECOND_HALVES = const(0b1010)
_NOT_A_NUMBER = 0x7FC00000
_NO_FORM = const(0xFF00)
_SMALL = const(1 << 29)  # within this, no test needs the slow, large integers


def add_block(site: "Site") -> None:
    scales, order = site.scales, site.image.order

    def fill(index: int, row: bytearray) -> None:
        scale = scales.get(index + 1)
        meter = scale.flow if scale else None
        rate = meter.rate() if meter else None
        valid = False
        if meter and rate is not None and (abs(rate) < _SMALL or not abs(rate) >> 31):
            valid = True
            write_int32(row, 0, rate, order)
            write_float32(row, 4, rate, meter.decimals(), order)
        else:
            write_int32(row, 0, NOT_VALID, order)
            write_int32(row, 4, _NOT_A_NUMBER, order)
        form = form_word(scale.state) + meter.more_decimals if scale and meter else _NO_FORM
        struct.pack_into(">HH", row, 8, valid, form)

    site.image.add_block(FLOWS_AT, MAX_ID, ROW_REGISTERS, fill, _SECOND_HALVES)
