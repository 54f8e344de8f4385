"""Setting up an EH-TR010: its commands at 0x1000, and line settings for the next power-up."""

import struct

from weighgate.compat import const, sleep_ms, ticks_diff
from weighgate.drivers.rows import HOLDING
from weighgate.maintenance.link import follow_up, refused, unknown
from weighgate.maintenance.modbus_link import ModbusLink
from weighgate.maintenance.values import bad_value
from weighgate.polling.command import NoReply, Refused
from weighgate.wire import modbus

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.drivers.rows import Action, Parameter
    from weighgate.shapes import LineConfig
    from weighgate.wire.query import Query

_LINE_REGISTER = const(49)  # baud rate, parity, address
_COMMANDS_REGISTER = const(0x1000)
_FORMAT_CODES = {"8N2": 0, "8O1": 1, "8E1": 2, "8N1": 4}
_IO_OUTPUT = const(2)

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


class Tr010Link(ModbusLink):
    async def read(self, row: "Parameter") -> "Any":
        raw = await super().read(row)
        if row.name == "temperature":  # a signed byte of half degrees, from 10 °C
            return 5 * ((raw ^ 0x80) - 0x80 + 20)
        return raw

    async def check(self) -> None:
        if "reply_delay" in self.wanted:
            self.check_reply_delay(self.wanted["reply_delay"])
        if "output_closed" in self.wanted and await self.raw("io_mode") != _IO_OUTPUT:
            raise bad_value("output_closed", "first set io_mode to output")

    async def perform(self, action: "Action", raws: "list[int]") -> None:
        if action.code is not None:
            data = b"".join(self.pack(raw, each.form) for each, raw in zip(action.arguments, raws))
            await self._command(action.code[0] << 8 | action.code[1], data)
        elif action.name == "accumulate":
            await self._accumulate(action)
        else:
            await super().perform(action, raws)

    async def _accumulate(self, action: "Action") -> None:
        before = await self.raw("total_count")
        try:
            await super().perform(action, [])
        except Refused:
            raise refused("refused", "it needs a stable net weight above zero")
        except NoReply:
            self.forget()
            if await follow_up(self.raw("total_count")) == before:
                raise _never_arrived()

    def _command_query(self, word: int, data: bytes) -> "Query":
        head = struct.pack(">4H", _START_WORD, word, word ^ 0xFFFF, len(data) // 2)
        return self.query(modbus.write_registers(_COMMANDS_REGISTER, head + data))

    async def _command(self, word: int, data: bytes) -> None:
        # After a handshake, an earlier command's result cannot pass for this one's.
        await self.ask(self._command_query(_HANDSHAKE, b""), True)
        trouble: Exception | None = None
        if word != _HANDSHAKE:
            try:
                await self.ask(self._command_query(word, data), False, True)
            except (NoReply, Refused) as error:
                trouble = error
        answered, result = await follow_up(self._await_result())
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

    async def _await_result(self) -> "tuple[int, int]":
        ticks_ms = self.module.port.clock.ticks_ms
        started_ms = ticks_ms()
        while True:
            _, word, result = struct.unpack(
                ">3H", await self.fetch(HOLDING + _COMMANDS_REGISTER, 3)
            )
            if result != _RUNNING or ticks_diff(ticks_ms(), started_ms) >= _COMMAND_MS:
                return word, result
            await sleep_ms(_LOOK_MS)

    async def stage_line(self, now: "LineConfig", target: "LineConfig") -> None:
        baud_code = self.family.BAUDS.index(target["baud"])
        format_code = _FORMAT_CODES[target["format"]]
        await self.store(HOLDING + _LINE_REGISTER, baud_code, format_code, target["address"])


def _never_arrived() -> Refused:
    return refused("not-applied", "the request was lost, and the module did not carry it out")


def _failure(word: int, result: int) -> Refused:
    if result == 0x2004:
        error = refused("not-stable")
    elif (word, result) == (0x0101, 0x2005):
        error = refused("outside-zero-range")
    else:
        error = refused("refused", FAILURES.get(result, "result 0x%04X" % result))
    error.details = {"result": "0x%04X" % result}
    return error


create = Tr010Link
