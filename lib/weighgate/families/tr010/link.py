"""Setting up an EH-TR010: its own checks, and line settings for the next power-up."""

from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.modbus_link import ModbusLink
from weighgate.commissioning.parameters.rows import HOLDING
from weighgate.commissioning.parts import Part
from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.parameters.rows import Action, Parameter
    from weighgate.shapes import LineConfig

_LINE_REGISTER = const(49)  # baud rate, parity, address
_FORMAT_CODES = {"8N2": 0, "8O1": 1, "8E1": 2, "8N1": 4}
_IO_OUTPUT = const(2)


class Tr010Link(ModbusLink):
    zero_may_lag = True  # "in normal work it serves only as the base of the power-up zero range"
    zero_and_span = ("zero_code", "calibration_factor")
    has_ranges = True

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
            with Part("commands", "tr010") as commands:
                await commands.perform(self, action, raws)
        elif action.name == "accumulate":
            with Part("commands", "tr010") as commands:
                await commands.accumulate(self, action)
        else:
            await super().perform(action, raws)

    async def stage_line(self, now: "LineConfig", target: "LineConfig") -> None:
        baud_code = self.facts().BAUDS.index(target["baud"])
        format_code = _FORMAT_CODES[target["format"]]
        await self.store(HOLDING + _LINE_REGISTER, baud_code, format_code, target["address"])


create = Tr010Link
