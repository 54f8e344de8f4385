"""An EH-TR010's commands at 0x1000, and its count of totals: each outcome is read back."""

import struct

from weighgate.commissioning.basics import follow_up, refused, unknown
from weighgate.commissioning.parameters.rows import HOLDING
from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.errors import Refusal
from weighgate.polling.command import NoReply, Refused
from weighgate.wire import modbus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.modbus_link import ModbusLink
    from weighgate.commissioning.parameters.rows import Action
    from weighgate.wire.query import Query

_COMMANDS_REGISTER = const(0x1000)
_STABLE = const(0x02)
_STARTING_OR_FAULT = const(0x30)

_CALIBRATE_ZERO = const(0x3030)
_CALIBRATE_SPAN = const(0x3131)
_FIRST_BREAKDOWN = const(0x2080)  # results from here on may follow a change that was made
_START_WORD = const(0x4743)
_HANDSHAKE = const(0x0000)
_STORE_PROTECTED = const(0x3434)
_RUNNING = const(0x0000)
_DONE = const(0x1000)
_NO_COMMAND = const(0xFFFF)
_COMMAND_MS = const(15_000)  # it may average 100 samples
_LOOK_MS = const(100)

FAILURES = {
    0x2000: "the module does not know this command",
    0x2001: "value not accepted",
    0x2002: "turn the module's write-protect switch on first",
    0x2003: "turn the module's write-protect switch off first",
    0x2004: "not stable",
    0x2005: "the conditions for this are not met",
    0x2080: "the module has a hardware fault",
    0x2081: "the module could not save its parameters",
}


async def perform(link: "ModbusLink", action: "Action", raws: "list[int]") -> None:
    word = action.code[0] << 8 | action.code[1]
    data = b"".join(link.pack(raw, each.form) for each, raw in zip(action.arguments, raws))
    link.forget()
    zero_code = await link.raw("zero_code") if word == _CALIBRATE_ZERO else None
    if word in (_CALIBRATE_ZERO, _CALIBRATE_SPAN):  # it checks nothing itself
        status = await link.raw("status")
        if status & _STARTING_OR_FAULT:
            raise refused("not-valid", "the module reports a fault, or is starting")
        if not status & _STABLE:
            raise refused("not-stable")
    try:
        await _command(link, word, data)
    except NoReply:
        link.forget()
        if zero_code is None or await follow_up(link.raw("zero_code")) == zero_code:
            raise


async def accumulate(link: "ModbusLink", action: "Action") -> None:
    before = await link.raw("total_count")
    try:
        await link.ask(link.action_query(action, []), False)
    except Refused:
        raise refused("refused", "it needs a stable net weight above zero")
    except NoReply:
        link.forget()
        if await follow_up(link.raw("total_count")) == before:
            raise _never_arrived()


def _query(link: "ModbusLink", word: int, data: bytes) -> "Query":
    head = struct.pack(">4H", _START_WORD, word, word ^ 0xFFFF, len(data) // 2)
    return link.query(modbus.write_registers(_COMMANDS_REGISTER, head + data))


async def _command(link: "ModbusLink", word: int, data: bytes) -> None:
    # After a handshake, an earlier command's result cannot pass for this one's.
    await link.ask(_query(link, _HANDSHAKE, b""), True)
    trouble: Exception | None = None
    if word != _HANDSHAKE:
        try:
            await link.ask(_query(link, word, data), False, True)
        except (NoReply, Refused) as error:
            trouble = error
    answered, result = await follow_up(_await_result(link))
    if answered != word or result == _NO_COMMAND:
        if isinstance(trouble, Refused):
            raise trouble
        if trouble is not None and (answered, result) == (_HANDSHAKE, _DONE):
            raise _never_arrived()
        if word != _STORE_PROTECTED:  # whose one effect is to clear the result
            raise unknown("the module holds no result")
    elif result == _RUNNING:
        raise unknown("the module is still at it")
    elif result != _DONE:
        raise _failure(word, result)


async def _await_result(link: "ModbusLink") -> "tuple[int, int]":
    ticks_ms = link.module.port.clock.ticks_ms
    started_ms = ticks_ms()
    while True:
        _, word, result = struct.unpack(">3H", await link.fetch(HOLDING + _COMMANDS_REGISTER, 3))
        if result != _RUNNING or ticks_diff(ticks_ms(), started_ms) >= _COMMAND_MS:
            return word, result
        await sleep_ms(_LOOK_MS)


def _never_arrived() -> Refused:
    return refused("not-applied", "the request was lost, and the module did not carry it out")


def _failure(word: int, result: int) -> Refusal:
    if result == 0x2004:
        error: Refusal = refused("not-stable")
    elif (word, result) == (0x0101, 0x2005):
        error = refused("outside-zero-range")
    else:
        kind = Refused if result < _FIRST_BREAKDOWN else Refusal
        error = kind("refused", FAILURES.get(result, "result 0x%04X" % result))
    error.details = {"result": "0x%04X" % result}
    return error
