"""What a Modbus master has done wrong lately, in words: the cause and its mend."""

import struct

from weighgate.compat import const
from weighgate.serve.slave import BUSY, ILLEGAL_ADDRESS, ILLEGAL_FUNCTION
from weighgate.wire.modbus import (
    READ_HOLDING,
    READ_INPUT,
    WRITE_COIL,
    WRITE_COILS,
    WRITE_REGISTER,
    WRITE_REGISTERS,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from weighgate.serve.slave import Slave
    from weighgate.shapes import ModbusConfig
    from weighgate.site import Site

_BEATS_A_SECOND = const(10)
_SHOWN_FOR_S = const(3600)
_READ_AND_WRITE = const(23)
_FIRST_WRITABLE = const(700)
_REGISTER_WRITES = (WRITE_REGISTER, WRITE_REGISTERS, _READ_AND_WRITE)
_COIL_WRITES = (WRITE_COIL, WRITE_COILS)


def advise(site: "Site", config: "ModbusConfig") -> "Iterator[tuple[str, str, str]]":
    """Port, code and message."""
    image, rtu = site.image, site.rtu_slave
    if rtu is not None and not rtu.requests:
        line = config["rtu"]
        message = "no request has come from the PLC: check A/B, and that it asks for address"
        message += " %d at %d %s" % (line["address"], line["baud"], line["format"])
        if rtu.other_address:
            message = "the PLC is heard, but it asks for address %d and ours is %d: change one" % (
                rtu.other_address,
                line["address"],
            )
        yield line["port"], "no-plc", message
    events = []
    if image.refused:
        beats, slave, exception, pdu = image.refused
        port = config["rtu"]["port"] if slave.client is None and rtu else "tcp"
        events.append((beats, port, "request-refused", _refusal(slave, exception, pdu)))
    if image.halved_at:
        at = image.halved_at
        words = (
            "a read began at %d, in the middle of a 32-bit value, so its halves may be of two"
            " samples: read %d and %d in one request, and count addresses from 0" % (at, at - 1, at)
        )
        events.append((image.halved_beats, "modbus", "half-read", words))
    if site.plc_commands and site.plc_commands.held_coil:
        beats, coil = site.plc_commands.held_coil
        words = (
            "coil %d was written as 1 again and again, and each write ran its command:"
            ' set modbus.coils to "rising-edge"' % coil
        )
        code = "coil-held"
        if site.plc_commands.on_edges:
            code, words = (
                "coil-never-released",
                (
                    "coil %d was written as 1 with no 0 before it, so its command did not run:"
                    ' write 0 between presses, or set modbus.coils to "each-write"' % coil
                ),
            )
        events.append((beats, "modbus", code, words))
    for beats, port, code, words in events:
        age_s = (image.beats - beats + _BEATS_A_SECOND // 2) // _BEATS_A_SECOND
        if age_s < _SHOWN_FOR_S:
            yield port, code, "%d s ago, %s" % (age_s, words)


def _refusal(slave: "Slave", exception: int, pdu: bytearray) -> str:
    function, first, count, written = struct.unpack_from(">BHHH", pdu + bytes(6))
    what = "function %02d" % function
    if exception == ILLEGAL_ADDRESS:
        if function == _READ_AND_WRITE:  # whichever half is wrong
            is_writable = _FIRST_WRITABLE <= written < _FIRST_WRITABLE + 5
            function, first = (READ_HOLDING, first) if is_writable else (function, written)
        what += " at address %d" % first
        mend = _address_mend(function, first)
    elif exception == BUSY:
        mend = "the board had too little memory free: ask again"
        if function in _REGISTER_WRITES:
            mend = "a command was under way: wait until 706 is not 1 before the next number"
    elif exception != ILLEGAL_FUNCTION:
        mend = "its length, count or value is not allowed"
        if function in (READ_HOLDING, READ_INPUT):
            mend += ": it asked for %d registers, and a read takes at most 125" % count
    elif function in _REGISTER_WRITES + _COIL_WRITES and not slave.may_write:
        mend = "writes over TCP are off: set modbus.tcp.allow_writes"
    else:
        mend = "it is not served: read with 03 or 04, and write with 06 or 16"
    return "%s got exception %02d; %s" % (what, exception, mend)


def _address_mend(function: int, first: int) -> str:
    if first // 10000 in (1, 3, 4) and first % 10000:
        return "that looks like a PLC's number, so ask for %d" % (first % 10000 - 1)
    if function in _REGISTER_WRITES:
        return "only 700 to 704 can be written"
    if function in _COIL_WRITES:
        return "no scale has that coil"
    return "nothing is there: see the register map, whose addresses count from 0"
