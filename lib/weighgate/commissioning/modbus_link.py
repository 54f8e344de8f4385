"""A table's rows over Modbus. Reads fetch the whole block that a register stands in."""

import struct

from weighgate.commissioning.basics import refused, unknown
from weighgate.commissioning.link import Link
from weighgate.commissioning.parameters.rows import CHARS, COIL, HOLDING, LONG, REPEATABLE, RESCALES
from weighgate.errors import Refusal
from weighgate.polling.command import Refused
from weighgate.wire import modbus
from weighgate.wire.core import read_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.parameters.rows import Action, Parameter
    from weighgate.polling.module import Module
    from weighgate.wire.query import Query

_REGISTERS = {LONG: 2, CHARS: 10}


class ModbusLink(Link):
    writes_singly = True  # it has function 06

    def __init__(self, module: "Module") -> None:
        super().__init__(module)
        self._blocks: dict[int, bytes] = {}

    def query(self, pdu: bytes) -> "Query":
        return self.module.driver.query(pdu)

    def locate(self, row: "Parameter") -> "tuple[int, int]":
        """Register and form, for the link's channel."""
        return row.register, row.form

    def unpack(self, data: bytes, at: int, form: int) -> int:
        return read_int32(data, at, 0) if form == LONG else data[at] << 8 | data[at + 1]

    def pack(self, raw: int, form: int) -> bytes:
        return struct.pack(">i" if form == LONG else ">H", raw)

    def forget(self) -> None:
        self._blocks.clear()

    async def fetch(self, register: int, count: int) -> bytes:
        pdu = modbus.request(register >> 16, register & 0xFFFF, count)
        return await self.look(self.query(pdu))

    async def read(self, row: "Parameter") -> "Any":
        register, form = self.locate(row)
        first, count = register, _REGISTERS.get(form, 1)
        for block in self.table.BLOCKS:
            if 0 <= register - block[0] < block[1]:
                first, count = block
        if first not in self._blocks:
            self._blocks[first] = await self.fetch(first, count)
        data, index = self._blocks[first], register - first
        if register < HOLDING:
            return data[index // 8] >> index % 8 & 1
        if form == CHARS:
            return data[2 * index : 2 * (index + _REGISTERS[CHARS])]
        raw = self.unpack(data, 2 * index, form)
        return raw >> (form & 0xFF) & (1 << (form >> 8)) - 1 if form >> 8 else raw

    def write_query(self, register: int, raw: int, form: int) -> "Query":
        address = register & 0xFFFF
        if register - address == COIL:
            return self.query(modbus.request(modbus.WRITE_COIL, address, raw and modbus.COIL_ON))
        data = self.pack(raw, form)
        if form != LONG and self.writes_singly:
            return self.query(struct.pack(">BH", modbus.WRITE_REGISTER, address) + data)
        return self.query(modbus.write_registers(address, data))

    async def write(self, row: "Parameter", raw: int) -> None:
        register, form = self.locate(row)
        if form >> 8:
            others = self.unpack(await self.fetch(register, 1), 0, form)
            others &= ~((1 << (form >> 8)) - 1 << (form & 0xFF))
            raw = others | raw << (form & 0xFF)
        await self.ask(self.write_query(register, raw, form), True)

    async def store(self, register: int, *words: int) -> None:
        """Write registers in one request, so that none is set without the rest, and read back."""
        data = struct.pack(">%dH" % len(words), *words)
        await self.ask(self.query(modbus.write_registers(register & 0xFFFF, data)), True)
        try:
            kept = await self.fetch(register, len(words))
        except Refused:
            return  # they can only be written
        except Refusal:
            raise unknown("the module stopped answering")
        if kept != data:
            raise refused("not-applied", "the module did not keep the settings")

    def action_query(self, action: "Action", raws: "list[int]") -> "Query":
        if not raws:
            return self.write_query(action.register, 1, 0)
        return self.write_query(action.register, raws[0], action.arguments[0].form)

    async def perform(self, action: "Action", raws: "list[int]") -> None:
        query = self.action_query(action, raws)
        await self.ask(query, bool(action.traits & REPEATABLE), bool(action.traits & RESCALES))
