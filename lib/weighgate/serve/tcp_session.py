"""One Modbus TCP connection's framing (Modbus Messaging on TCP/IP 3.1.3). No I/O.

Its first request shows whether the client sends RTU frames instead.
"""

from weighgate.compat import const
from weighgate.ondemand import load
from weighgate.serve.image import TABLE_END
from weighgate.serve.slave import BUSY, request_bytes
from weighgate.wire.core import copy_bytes, crc16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.serve.master import Master
    from weighgate.serve.slave import Slave

HEADER_BYTES = const(7)  # transaction, protocol, length, unit
MAX_ADU_BYTES = const(260)
_LONG_WRITES = (15, 16, 23)  # as RTU frames, they may outlast what looks like their length
_REGISTER_READS = (3, 4, 23)
NEED_MORE = const(0)
BROKEN = const(-1)  # the stream has lost its framing, and nothing can find it again


class TcpSession:
    host: object = None  # the client's address
    master: "Master | None" = None  # what it has written
    _is_first = True
    _rtu: "Any" = None

    def __init__(self, slave: "Slave") -> None:
        """`slave` must leave HEADER_BYTES free before its replies."""
        self._slave = slave
        self._buffer = bytearray(MAX_ADU_BYTES)
        self.held = 0

    def room(self) -> int:
        return MAX_ADU_BYTES - self.held

    def feed(self, chunk: "bytes | bytearray", count: int) -> None:
        """Take up to `room()` bytes."""
        copy_bytes(self._buffer, self.held, chunk, 0, count)
        self.held += count

    def missing_code(self) -> "str | None":
        """The module that `respond` would load for the first request held."""
        request = self._buffer
        at = 1 if self._rtu or request[2] or request[3] else HEADER_BYTES
        if self.held > at + 3:
            if request[at] not in _REGISTER_READS:
                return None if self._slave.functions else "weighgate.serve.functions"
            if (request[at + 1] << 8) + request[at + 2] + request[at + 4] > TABLE_END:
                return None if self._slave.image.block_reader else "weighgate.serve.blocks"
        return None

    def _is_rtu(self, request: bytearray, end: int) -> bool:
        """An RTU request for address 0 begins like a header, but no sound request follows that."""
        if self.held >= end:
            if request_bytes(request, HEADER_BYTES, end) == end - HEADER_BYTES:
                return False
            if request[1] in _LONG_WRITES:
                return True
        return not crc16(request, 0, self.held)

    def respond(self) -> int:
        """Answer the first request held: the length of `slave.reply`, NEED_MORE or BROKEN."""
        request = self._buffer
        self._slave.client = self
        if self._rtu:
            return self._rtu.respond(self, self._slave, request)
        if self.held < HEADER_BYTES - 1:
            return NEED_MORE
        end = HEADER_BYTES - 1 + request[5]
        if request[2] or request[3] or request[4] or not HEADER_BYTES < end <= MAX_ADU_BYTES:
            end = BROKEN
        if self._is_first and (end == BROKEN or self._is_rtu(request, end)):
            self._rtu = load("weighgate.serve.rtu_over_tcp")
            return self.respond()
        if end == BROKEN:
            return BROKEN
        if self.held < end:
            return NEED_MORE
        self._is_first = False
        reply = self._slave.reply
        copy_bytes(reply, 0, request, 0, HEADER_BYTES)  # any unit id is ours, and is echoed
        try:
            reply_end = self._slave.respond(request, HEADER_BYTES, end)
        except MemoryError:
            reply_end = self._slave.refuse(BUSY, request, HEADER_BYTES)
        reply[5] = reply_end - (HEADER_BYTES - 1)
        self.held -= end
        copy_bytes(request, 0, request, end, self.held)
        return reply_end
