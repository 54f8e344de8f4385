"""The two blocks in which a PLC reads each silo's figures. docs/stock.md is their map.

One block for 128 scales would not fit between the others, below a PLC's last number of 49999.
"""

import struct

from weighgate.compat import const
from weighgate.heap import dropped_after_start
from weighgate.scales.table import MAX_ID
from weighgate.serve.image import NOT_VALID
from weighgate.units import form_word
from weighgate.wire.core import write_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.stock.silo import Silo
    from weighgate.serve.image import RegisterImage

STOCK_AT = const(8300)
TOTALS_AT = const(9300)
ROW_REGISTERS = const(5)
_UNKNOWN = const(0xFFFF)
_NO_FORM = const(0xFF00)
_LARGEST = const(0x3FFFFFFF)  # a small int: the totals wrap here


@dropped_after_start
def add_rows(image: "RegisterImage", silos: "dict[int, Silo]") -> None:
    order = image.order

    def fill_stock(index: int, row: bytearray) -> None:
        silo, tenths, today, form = silos.get(index + 1), None, None, _NO_FORM
        flags = bool(silo and silo.problem) << 3
        if silo and silo.book.opening is not None:
            tenths, today = silo.days_left_tenths(), silo.used_today()
            flags |= silo.is_watching() | (tenths is not None) << 1 | silo.is_delivering() << 2
            form = form_word(silo.form) & 0xFF00 | silo.decimals
        struct.pack_into(">HH", row, 0, flags, _UNKNOWN if tenths is None else tenths)
        write_int32(row, 4, NOT_VALID if today is None or today > _LARGEST else today, order)
        struct.pack_into(">H", row, 8, form)

    def fill_totals(index: int, row: bytearray) -> None:
        silo, used, delivered, count = silos.get(index + 1), NOT_VALID, NOT_VALID, 0
        if silo and silo.book.opening is not None:
            book = silo.book
            used, delivered, count = (
                book.used & _LARGEST,
                book.delivered & _LARGEST,
                book.deliveries,
            )
        write_int32(row, 0, used, order)
        write_int32(row, 4, delivered, order)
        struct.pack_into(">H", row, 8, count & 0xFFFF)

    image.add_block(STOCK_AT, MAX_ID, ROW_REGISTERS, fill_stock, 0b1000)
    image.add_block(TOTALS_AT, MAX_ID, ROW_REGISTERS, fill_totals, 0b1010)
