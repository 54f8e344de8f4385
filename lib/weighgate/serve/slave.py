"""The Modbus slave under both RTU and TCP: a request PDU in, a reply PDU out.

Only register reads are here. `functions` has the rest, and takes no heap until it is needed.
Clause numbers are those of the Modbus Application Protocol Specification V1.1b3.
"""

from weighgate.compat import const
from weighgate.heap import dropped_after_start
from weighgate.ondemand import load
from weighgate.wire.modbus import (
    EXCEPTION_FLAG,
    READ_COILS,
    READ_HOLDING,
    READ_INPUT,
    WRITE_COILS,
    WRITE_REGISTER,
    WRITE_REGISTERS,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from weighgate.serve.image import RegisterImage
    from weighgate.serve.master import Master
    from weighgate.serve.plc_commands import PlcCommands

    class Client(Protocol):
        host: object
        master: Master | None


DIAGNOSTICS = const(8)  # clause 6.8
READ_AND_WRITE = const(23)  # clause 6.17
IDENTIFY = const(43)  # clause 6.21
DEVICE_IDENTIFICATION = const(14)

# Clause 7.
ILLEGAL_FUNCTION = const(1)
ILLEGAL_ADDRESS = const(2)
ILLEGAL_VALUE = const(3)
BUSY = const(6)

MAX_READ_REGISTERS = const(125)  # clause 6.3
READ_NEXT = const(0)  # from `functions.respond`, where a write is to be followed by a read


def request_bytes(buffer: bytearray, at: int, end: int) -> int:
    """How long the PDU at `at` should be, going by its header; 0 for a function that we lack."""
    function = buffer[at]
    if function in (WRITE_REGISTERS, WRITE_COILS, READ_AND_WRITE):
        header = 10 if function == READ_AND_WRITE else 6
        return header + buffer[at + header - 1] if end - at >= header else header
    if function == DIAGNOSTICS:
        return max(end - at - 1 | 1, 5)  # any number of words
    if function == IDENTIFY:
        return 4 if end - at < 2 or buffer[at + 1] == DEVICE_IDENTIFICATION else 0
    return 5 if READ_COILS <= function <= WRITE_REGISTER else 0


class Slave:
    """Writes each reply to `reply`, from `reply_at` on, leaving room for a framer's header."""

    client: "Client | None" = None  # whose request it is, where there are several
    functions: "Any" = None

    @dropped_after_start
    def __init__(
        self, image: "RegisterImage", commands: "PlcCommands | None", reply_at: int, may_write: bool
    ) -> None:
        self.reply = bytearray(reply_at + 255)
        self.reply_at = reply_at
        self.image = image
        self.commands = commands
        self.may_write = may_write

    def respond(self, request: bytearray, at: int, end: int) -> int:
        """Carry out request[at:end] and return where the reply ends. Hold the pump.

        It may import, and so raise MemoryError. For the wire's context, load all beforehand.
        """
        self.reply[self.reply_at] = request[at]
        self.image.expire()  # here, where the stack has room for what it may set off
        if end - at != 5 or request[at] != READ_HOLDING and request[at] != READ_INPUT:
            self.functions = self.functions or load("weighgate.serve.functions")
            end = self.functions.respond(self, request, at, end)
            if end != READ_NEXT:
                return end
        return self._read_registers(request, at)

    def _read_registers(self, request: bytearray, at: int) -> int:
        count = request[at + 3] << 8 | request[at + 4]
        if not 0 < count <= MAX_READ_REGISTERS:
            return self.refuse(ILLEGAL_VALUE, request, at)
        if not self.image.copy(
            request[at + 1] << 8 | request[at + 2], count, self.reply, self.reply_at + 2
        ):
            return self.refuse(ILLEGAL_ADDRESS, request, at)
        self.reply[self.reply_at + 1] = 2 * count
        return self.reply_at + 2 + 2 * count

    def refuse(self, exception: int, request: bytearray, at: int) -> int:
        self.image.refused = (self.image.beats, self, exception, request[at : at + 9])
        self.reply[self.reply_at] |= EXCEPTION_FLAG
        self.reply[self.reply_at + 1] = exception
        return self.reply_at + 2
