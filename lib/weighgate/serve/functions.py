"""The slave's functions other than a register read: bits, writes, echo and identification.

Clause numbers are those of the Modbus Application Protocol Specification V1.1b3.
"""

from weighgate import __version__
from weighgate.compat import const
from weighgate.drivers.state import OFFLINE
from weighgate.scales.table import MAX_ID
from weighgate.serve.image import TABLE_END, WEIGHTS_AT
from weighgate.serve.slave import (
    DEVICE_IDENTIFICATION,
    DIAGNOSTICS,
    IDENTIFY,
    ILLEGAL_ADDRESS,
    ILLEGAL_FUNCTION,
    ILLEGAL_VALUE,
    MAX_READ_REGISTERS,
    READ_AND_WRITE,
    READ_NEXT,
    request_bytes,
)
from weighgate.wire.core import copy_bytes
from weighgate.wire.modbus import (
    COIL_ON,
    READ_DISCRETE_INPUTS,
    WRITE_COIL,
    WRITE_COILS,
    WRITE_REGISTER,
    WRITE_REGISTERS,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.image import RegisterImage
    from weighgate.serve.plc_commands import PlcCommands
    from weighgate.serve.slave import Slave

WRITES = (WRITE_COIL, WRITE_REGISTER, WRITE_COILS, WRITE_REGISTERS, READ_AND_WRITE)
_COILS = const(512)
_ONE_OBJECT = const(4)
_BASIC_WITH_SINGLE_ACCESS = const(0x81)
_IDENTITY = ("weighgate", "weighgate", __version__)  # maker, product, version

_MAX_READ_BITS = const(2000)  # clauses 6.1 and 6.2
_MAX_WRITE_COILS = const(1968)  # clause 6.11


def respond(slave: "Slave", request: bytearray, at: int, end: int) -> int:
    """Where the reply ends, or READ_NEXT."""
    function = request[at]
    length = request_bytes(request, at, end)
    if not length or function in WRITES and not slave.may_write:
        return slave.refuse(ILLEGAL_FUNCTION, request, at)
    if length != end - at:
        return slave.refuse(ILLEGAL_VALUE, request, at)
    if function <= READ_DISCRETE_INPUTS:
        return _read_bits(slave, request, at)
    if function == IDENTIFY:
        return _identify(slave, request, at)
    if function == DIAGNOSTICS:
        exception = ILLEGAL_FUNCTION if _word(request, at + 1) else 0  # only "return query data"
    else:
        exception, length = _write(slave, request, at), 5
    if exception:
        return slave.refuse(exception, request, at)
    if function == READ_AND_WRITE:
        return READ_NEXT  # its first fields are those of a read
    copy_bytes(slave.reply, slave.reply_at, request, at, length)
    return slave.reply_at + length


def _read_bits(slave: "Slave", request: bytearray, at: int) -> int:
    first, count = _word(request, at + 1), _word(request, at + 3)
    if not 0 < count <= _MAX_READ_BITS:
        return slave.refuse(ILLEGAL_VALUE, request, at)
    size = slave.reply[slave.reply_at + 1] = (count + 7) // 8
    data_at = slave.reply_at + 2
    slave.reply[data_at : data_at + size] = bytes(size)
    if request[at] == READ_DISCRETE_INPUTS:
        exist = _read_inputs(slave.image, first, count, slave.reply, data_at)
    else:
        exist = first < _COILS
        if slave.commands is not None:
            slave.commands.read_coils(first, count, slave.reply, data_at)
    return data_at + size if exist else slave.refuse(ILLEGAL_ADDRESS, request, at)


def _read_inputs(image: "RegisterImage", first: int, count: int, out: bytearray, at: int) -> bool:
    """Sixteen at a time: a long read, bit by bit, would hold up the wire."""
    exist = False
    bits, held = 0, -(first % 16)  # those that wait to fill a byte
    end = at + (count + 7) // 8
    for index in range(first // 16, (first + count + 15) // 16):
        word = _input_word(image, index)
        if word is not None:
            exist = True
            bits |= word << held if held >= 0 else word >> -held
        held += 16
        while held >= 8 and at < end:
            out[at] = bits & 0xFF
            bits, held, at = bits >> 8, held - 8, at + 1
    if at < end:
        out[at] = bits
    out[end - 1] &= 0xFF >> -count % 8
    return exist and first + count <= 0x10000


def _input_word(image: "RegisterImage", index: int) -> "int | None":
    if index < MAX_ID:
        at = 2 * (WEIGHTS_AT + 4 * index + 2)  # the status register
        return _word(image.table, at) if at < len(image.table) else OFFLINE
    for first, words, word_at in image.inputs:
        if 0 <= index - first // 16 < words:
            return word_at(index - first // 16)
    return None


def _write(slave: "Slave", request: bytearray, at: int) -> int:
    """The exception code, or 0."""
    commands: PlcCommands = slave.commands  # type: ignore[assignment]  # since it may write
    function = request[at]
    if function == READ_AND_WRITE:
        first, count = _word(request, at + 1), _word(request, at + 3)
        if not 0 < count <= MAX_READ_REGISTERS:
            return ILLEGAL_VALUE
        if not _touches_a_block(slave, first, first + count):
            return ILLEGAL_ADDRESS  # before the write: a refused request must change nothing
        at += 4
    first, count = _word(request, at + 1), _word(request, at + 3)
    writes = commands.writes or commands.load_writes()
    master = writes.master_of(commands, slave.client)
    if function == WRITE_REGISTER:
        return writes.write_registers(commands, first, 1, request, at + 3, master)
    if function == WRITE_COIL:
        if count not in (0, COIL_ON):
            return ILLEGAL_VALUE
        return writes.write_coils(commands, first, 1, request, at + 3, master)
    if function == WRITE_COILS:
        if not 0 < count <= _MAX_WRITE_COILS or request[at + 5] != (count + 7) // 8:
            return ILLEGAL_VALUE
        return writes.write_coils(commands, first, count, request, at + 6, master)
    if not count or request[at + 5] != 2 * count:  # a frame has no room for too many
        return ILLEGAL_VALUE
    return writes.write_registers(commands, first, count, request, at + 6, master)


def _touches_a_block(slave: "Slave", first: int, end: int) -> bool:
    """Without reading it, for which the stack has no room here."""
    if end > TABLE_END:
        slave.image.copy(TABLE_END, 1, slave.reply, slave.reply_at + 2)  # loads the blocks
    overlaps = [first < block[1] and block[0] < end for block in slave.image.blocks]
    return first < TABLE_END or any(overlaps) and end <= 0x10000


def _identify(slave: "Slave", request: bytearray, at: int) -> int:
    access, first = request[at + 2], request[at + 3]
    if not 0 < access <= _ONE_OBJECT:
        return slave.refuse(ILLEGAL_VALUE, request, at)
    if first >= len(_IDENTITY):
        if access == _ONE_OBJECT:
            return slave.refuse(ILLEGAL_ADDRESS, request, at)
        first = 0
    end = first + 1 if access == _ONE_OBJECT else len(_IDENTITY)
    data = bytes((DEVICE_IDENTIFICATION, access, _BASIC_WITH_SINGLE_ACCESS, 0, 0, end - first))
    for number in range(first, end):
        data += bytes((number, len(_IDENTITY[number]))) + _IDENTITY[number].encode()
    copy_bytes(slave.reply, slave.reply_at + 1, data, 0, len(data))
    return slave.reply_at + 1 + len(data)


def _word(buffer: bytearray, at: int) -> int:
    return buffer[at] << 8 | buffer[at + 1]
