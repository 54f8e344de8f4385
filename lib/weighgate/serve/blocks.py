"""Reads beyond the weight table: blocks of rows that are filled in when they are read.

A read that touches a block may run into the gaps around it, which read 0.
"""

from weighgate.compat import const
from weighgate.serve.detail_blocks import DetailBlocks
from weighgate.serve.image import TABLE_END
from weighgate.wire.core import copy_bytes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.image import Block, RegisterImage

_LONGEST_ROW_BYTES = const(64)
_COMMANDS_AT = const(700)  # their own module is not imported where nobody may write
_COMMAND_REGISTERS = const(7)
_COMMANDS_END = const(_COMMANDS_AT + _COMMAND_REGISTERS)
_ZEROS = bytes(250)


class Blocks:
    def __init__(self, image: "RegisterImage") -> None:
        self._image = image
        self._row = bytearray(_LONGEST_ROW_BYTES)
        site = image.site
        if site is not None:
            DetailBlocks(image, site.scales, site.modules, site.clock)
            if site.plc_commands is None:
                image.blocks += (
                    (_COMMANDS_AT, _COMMANDS_END, _COMMAND_REGISTERS, _fill_no_command, 0),
                )

    def copy(self, first: int, count: int, out: bytearray, at: int) -> bool:
        end = first + count
        exist = first < TABLE_END
        copy_bytes(out, at, _ZEROS, 0, min(2 * count, len(_ZEROS)))
        if exist:
            copy_bytes(out, at, self._image.table, 2 * first, 2 * (TABLE_END - first))
        for block in self._image.blocks:
            if first < block[1] and block[0] < end:
                exist = True
                self._read_rows(block, first, end, out, at)
        return exist and end <= 0x10000

    def _read_rows(self, block: "Block", first: int, end: int, out: bytearray, at: int) -> None:
        block_first, block_end, row_registers, fill, second_halves = block
        offset = first - block_first
        if offset < 0:
            at, offset = at - 2 * offset, 0
        elif second_halves >> offset % row_registers & 1:
            self._image.halved_at, self._image.halved_beats = first, self._image.beats
        end = min(end, block_end) - block_first
        while offset < end:
            skip = offset % row_registers
            taken = min(row_registers - skip, end - offset)
            fill(offset // row_registers, self._row)
            copy_bytes(out, at, self._row, 2 * skip, 2 * taken)
            offset += taken
            at += 2 * taken


def _fill_no_command(index: int, row: bytearray) -> None:
    copy_bytes(row, 0, _ZEROS, 0, 2 * _COMMAND_REGISTERS)
