"""GM-SP1 framing: STX, two digits of address, channel, three letters, data, checksum, CR LF.

A reply repeats the request up to its data. In a refusal the data is `E` and one digit.
"""

from weighgate.compat import const
from weighgate.wire.core import byte_sum, common_prefix
from weighgate.wire.query import DAMAGED, FOREIGN, NEED_MORE, REFUSAL, REPLY, Query

DATA_AT = const(7)
_TRAILER_BYTES = const(4)
_E = const(0x45)
_ZERO = const(0x30)


def gm_checksum(data: "bytes | bytearray", start: int, end: int) -> int:
    """The last two decimal digits of the sum."""
    return byte_sum(data, start, end) % 100


class Sp1Query(Query):
    def __init__(self, address: int, command: bytes, data: bytes, reply_data_bytes: int) -> None:
        """`command` is all that the reply repeats after the address, such as b"1RWT"."""
        self._head = ("\x02%02d" % address).encode() + command
        body = self._head + data
        self.frame = body + ("%02d\r\n" % gm_checksum(body, 0, len(body))).encode()
        self.reply_bytes = len(self._head) + reply_data_bytes + _TRAILER_BYTES

    def check(self, buffer: bytearray, at: int, end: int) -> int:
        same = common_prefix(buffer, at, end, self._head)
        if at + same == end:
            return NEED_MORE
        if same < len(self._head):
            return FOREIGN
        refused = buffer[at + same] == _E
        length = same + 2 + _TRAILER_BYTES if refused else self.reply_bytes
        if end - at < length:
            return NEED_MORE
        if not _sound(buffer, at, at + length - _TRAILER_BYTES):
            return DAMAGED
        return REFUSAL if refused else REPLY

    def payload(self, buffer: bytearray, at: int) -> bytes:
        return bytes(buffer[at + len(self._head) : at + self.reply_bytes - _TRAILER_BYTES])

    def refusal_code(self, buffer: bytearray, at: int) -> int:
        return buffer[at + len(self._head) + 1] - _ZERO


def _sound(buffer: bytearray, start: int, trailer: int) -> bool:
    checksum = gm_checksum(buffer, start, trailer)
    return (
        buffer[trailer] == _ZERO + checksum // 10
        and buffer[trailer + 1] == _ZERO + checksum % 10
        and buffer[trailer + 2] == 0x0D
        and buffer[trailer + 3] == 0x0A
    )
