"""The register blocks with a row for each scale and for each module."""

import struct

from weighgate.compat import const
from weighgate.drivers.state import OFFLINE
from weighgate.scales.table import MAX_ID
from weighgate.serve.image import NOT_VALID, status_word
from weighgate.wire.core import write_int32
from weighgate.wire.float32 import write_float32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.interfaces import Clock
    from weighgate.polling.module import Module
    from weighgate.scales.table import ScaleTable
    from weighgate.serve.image import RegisterImage

DETAILS_AT = const(1000)
MODULES_AT = const(3000)
FLOATS_AT = const(8000)
ROW_REGISTERS = const(10)
_MAX_MODULES = const(32)
_NOT_A_NUMBER = 0x7FC00000
_OLDEST_MS = const(0xFFFF)
_MODULE_ONLINE = const(1)
_MODULE_OFFLINE = const(2)


class DetailBlocks:
    def __init__(
        self, image: "RegisterImage", scales: "ScaleTable", modules: "list[Module]", clock: "Clock"
    ) -> None:
        self._image = image
        self._scales = scales
        self._modules = modules
        self._clock = clock
        details_end = DETAILS_AT + MAX_ID * ROW_REGISTERS
        modules_end = MODULES_AT + _MAX_MODULES * ROW_REGISTERS
        image.blocks += (
            (DETAILS_AT, details_end, ROW_REGISTERS, self._fill_scale, 0b0010101010),
            (MODULES_AT, modules_end, ROW_REGISTERS, self._fill_module, 0b1010101000),
            (FLOATS_AT, FLOATS_AT + MAX_ID * 2, 2, self._fill_float, 0b10),
        )

    def _fill_scale(self, index: int, row: bytearray) -> None:
        scale = self._scales.get(index + 1)
        order = self._image.order
        if scale is not None and self._image.has_weight(scale):
            net = scale.gross - scale.tare
            write_int32(row, 0, scale.gross, order)
            write_int32(row, 4, scale.tare, order)
            write_int32(row, 8, net, order)
            write_float32(row, 12, net, scale.decimals(), order)
        else:
            for at in range(0, 12, 4):
                write_int32(row, at, NOT_VALID, order)
            write_int32(row, 12, _NOT_A_NUMBER, order)
        age_ms = scale.age_ms(self._clock.ticks_ms()) if scale else None
        age_ms = _OLDEST_MS if age_ms is None else min(age_ms, _OLDEST_MS)
        struct.pack_into(">HH", row, 16, age_ms, status_word(scale) if scale else OFFLINE)

    def _fill_float(self, index: int, row: bytearray) -> None:
        scale = self._scales.get(index + 1)
        if scale is not None and self._image.has_weight(scale):
            write_float32(row, 0, scale.gross - scale.tare, scale.decimals(), self._image.order)
        else:
            write_int32(row, 0, _NOT_A_NUMBER, self._image.order)

    def _fill_module(self, index: int, row: bytearray) -> None:
        if index >= len(self._modules):
            struct.pack_into(">5I", row, 0, 0, 0, 0, 0, 0)
            return
        module = self._modules[index]
        state = _MODULE_ONLINE if module.online else _MODULE_OFFLINE
        struct.pack_into(">HH", row, 0, state, min(module.polls_per_100_s() // 10, 0xFFFF))
        order = self._image.order
        write_int32(row, 4, module.samples, order)
        write_int32(row, 8, module.timeouts, order)
        write_int32(row, 12, module.checksum_errors, order)
        write_int32(row, 16, module.refusals, order)
