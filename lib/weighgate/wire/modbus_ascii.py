"""Modbus ASCII framing for a master (Modbus over Serial Line 2.5.2)."""

from binascii import hexlify

from weighgate.compat import const
from weighgate.wire.core import byte_sum, common_prefix, find_byte
from weighgate.wire.modbus import EXCEPTION_FLAG, ModbusQuery
from weighgate.wire.query import DAMAGED, FOREIGN, NEED_MORE, REFUSAL, REPLY

_DIGITS = b"0123456789ABCDEF"
_EXCEPTION_CHARS = const(11)


def lrc(data: "bytes | bytearray", start: int, end: int) -> int:
    """Modbus over Serial Line 6.2.1. Over a whole message, its own LRC included, it is 0."""
    return -byte_sum(data, start, end) & 0xFF


def _spell(message: bytes) -> bytes:
    return b":" + hexlify(message).upper()


class AsciiQuery(ModbusQuery):
    def __init__(self, address: int, pdu: bytes) -> None:
        message = bytes((address,)) + pdu
        self.frame = _spell(message + bytes((lrc(message, 0, len(message)),))) + b"\r\n"
        head, message_bytes = self._expect(message)
        self._head = _spell(head)
        self._exception_head = _spell(bytes((address, pdu[0] | EXCEPTION_FLAG)))
        self.reply_bytes = 2 * message_bytes + 5

    def check(self, buffer: bytearray, at: int, end: int) -> int:
        if _begins(buffer, at, end, self._head):
            if end - at < self.reply_bytes:
                return NEED_MORE
            return REPLY if _decode(buffer, at, at + self.reply_bytes - 2) else DAMAGED
        if _begins(buffer, at, end, self._exception_head):
            if end - at < _EXCEPTION_CHARS:
                return NEED_MORE
            return REFUSAL if _decode(buffer, at, at + _EXCEPTION_CHARS - 2) else DAMAGED
        return FOREIGN


def _begins(buffer: bytearray, at: int, end: int, head: bytes) -> bool:
    return common_prefix(buffer, at, end, head) == min(end - at, len(head))


def _decode(buffer: bytearray, start: int, end: int) -> bool:
    """Turn the digits before the CR LF at `end` into bytes, in place; say if the frame is sound."""
    if buffer[end] != 0x0D or buffer[end + 1] != 0x0A:
        return False
    out = start
    for at in range(start + 1, end, 2):
        high = find_byte(_DIGITS, 0, 16, buffer[at])
        low = find_byte(_DIGITS, 0, 16, buffer[at + 1])
        if (high | low) > 15:
            return False
        buffer[out] = high << 4 | low
        out += 1
    return lrc(buffer, start, out) == 0
