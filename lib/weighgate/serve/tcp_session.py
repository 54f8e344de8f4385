"""One Modbus TCP connection's framing (Modbus Messaging on TCP/IP 3.1.3). No I/O.

Its first request shows whether the client sends RTU frames instead.
"""

from weighgate.compat import const
from weighgate.ondemand import load
from weighgate.serve.slave import BUSY
from weighgate.wire.core import copy_bytes, crc16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.serve.master import Master
    from weighgate.serve.slave import Slave

HEADER_BYTES = const(7)  # transaction, protocol, length, unit
MAX_ADU_BYTES = const(260)
_SHORTEST_BYTES = const(11)  # of a request that we serve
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
        # An RTU request for address 0 begins like a header, so only its CRC gives it away.
        if self._is_first and (
            end == BROKEN
            or not (self.held == end >= _SHORTEST_BYTES or crc16(request, 0, self.held))
        ):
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
