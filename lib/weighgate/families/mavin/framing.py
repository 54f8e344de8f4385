"""Mavin's ASCII framing: address, command letter, parameter bytes, 7-bit checksum, CR.

Numbers are five nibbles under a high nibble of 3, least significant first.
"""

from weighgate.compat import const
from weighgate.wire.core import byte_sum, common_prefix
from weighgate.wire.query import DAMAGED, FOREIGN, NEED_MORE, REPLY, Query

DATA_AT = const(2)
READ = b"?"
NIBBLES = const(5)
_STREAM = b">"
_ANY_BYTE = (0x44, 0x55)  # D and U
_CR = const(0x0D)


def mavin_checksum(data: "bytes | bytearray", start: int, end: int) -> int:
    """Seven bits of the sum, moved off the carriage return that ends a frame."""
    total = byte_sum(data, start, end) & 0x7F
    return 0x0E if total == 0x0D else total


def seal(address: int, command: bytes, parameter: bytes) -> bytes:
    body = bytes((address,)) + command + parameter
    return body + bytes((mavin_checksum(body, 0, len(body)), _CR))


def read_number(data: "bytes | bytearray", at: int) -> int:
    """The five nibbles at `at`, or -1 if a fixed bit is wrong."""
    value = 0
    for index in range(NIBBLES - 1, -1, -1):
        nibble = data[at + index] ^ 0x30
        if nibble > 15:
            return -1
        value = value << 4 | nibble
    return value


class MavinQuery(Query):
    """The protocol has no refusal frame: a failure is a reply with another parameter."""

    def __init__(
        self, address: int, command: bytes, parameter: bytes, reply_data_bytes: int
    ) -> None:
        if parameter == _STREAM:
            raise ValueError("0x3E would leave the module deaf until its power is cut")
        self.frame = seal(address, command, parameter)
        self.reply_bytes = reply_data_bytes + 4
        if parameter != READ and len(self.frame) == self.reply_bytes:
            self.mirrored = True

    def check(self, buffer: bytearray, at: int, end: int) -> int:
        if common_prefix(buffer, at, end, self.frame) < min(DATA_AT, end - at):
            return FOREIGN
        if end - at < self.reply_bytes:
            return NEED_MORE
        end = at + self.reply_bytes - 2
        if buffer[end + 1] != _CR or buffer[end] != mavin_checksum(buffer, at, end):
            return DAMAGED
        # The checksum does not see bit 7. A byte's fixed bits do, but a version or delay has none.
        if buffer[end - 1] & 0x80 and not (self.frame[1] in _ANY_BYTE and self.frame[2] == READ[0]):
            return DAMAGED
        if end - at >= DATA_AT + NIBBLES and read_number(buffer, at + DATA_AT) < 0:
            return DAMAGED
        return REPLY

    def payload(self, buffer: bytearray, at: int) -> bytes:
        return bytes(buffer[at + DATA_AT : at + self.reply_bytes - 2])
