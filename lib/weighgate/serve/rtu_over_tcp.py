"""RTU frames on a TCP connection, as a master sends them that expects a serial device server."""

from weighgate.compat import const
from weighgate.serve.slave import request_bytes
from weighgate.serve.tcp_session import BROKEN, HEADER_BYTES, MAX_ADU_BYTES, NEED_MORE
from weighgate.wire.core import copy_bytes, crc16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.slave import Slave
    from weighgate.serve.tcp_session import TcpSession

_AROUND_PDU_BYTES = const(3)  # address and CRC


def respond(session: "TcpSession", slave: "Slave", request: bytearray) -> int:
    """As `TcpSession.respond`. Any address is ours, as any unit id is."""
    held = session.held
    if held <= _AROUND_PDU_BYTES:
        return NEED_MORE
    end = (request_bytes(request, 1, held - 2) or held - _AROUND_PDU_BYTES) + _AROUND_PDU_BYTES
    if held < end <= MAX_ADU_BYTES - 4:
        return NEED_MORE
    if end > MAX_ADU_BYTES - 4 or crc16(request, 0, end):
        return BROKEN
    reply = slave.reply
    length = slave.respond(request, 1, end - 2) - HEADER_BYTES + 1
    reply[0] = request[0]
    copy_bytes(reply, 1, reply, HEADER_BYTES, length - 1)
    crc = crc16(reply, 0, length)
    reply[length], reply[length + 1] = crc & 0xFF, crc >> 8
    session.held -= end
    copy_bytes(request, 0, request, end, session.held)
    return length + 2
