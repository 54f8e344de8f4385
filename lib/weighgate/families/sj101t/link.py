"""Setting up an SJ-101T: where each channel's registers lie, and the apply step."""

from weighgate.commissioning.modbus_link import ModbusLink
from weighgate.commissioning.parameters.rows import CALIBRATES, HOLDING, LONG, WORD
from weighgate.commissioning.parts import Part
from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.commissioning.parameters.rows import Action, Parameter
    from weighgate.shapes import LineConfig
    from weighgate.wire.query import Query

_STATUS = const(20)
_DECIMALS_IN_USE = const(25)
_POWER_ON_ZERO = const(29)
_LINE = const(30)  # baud rate, parity, address
_APPLY_LINE = const(33)
_TOGETHER = "all ten channels are set together, by the action set_power_on_zero"


class Sj101tLink(ModbusLink):
    confirms_calibration = False  # the manual asks for a commit, but gives no register for it
    zeroes_at_once = False
    highest_new_address = 30
    set_together = ("power_on_zero", _TOGETHER)

    def locate(self, row: "Parameter") -> "tuple[int, int]":
        register, form, index = row.register, row.form, self.channel - 1
        address = register - HOLDING
        if address == _STATUS:
            return register + index // 2, form + 8 * (index % 2)
        if address == _DECIMALS_IN_USE:
            return register + index // 4, form - 4 * (index % 4)
        if address == _POWER_ON_ZERO:
            return register, form + index
        if _LINE <= address < _APPLY_LINE:
            return register, form
        return register + index * (2 if form == LONG else 1), form

    async def read(self, row: "Parameter") -> "Any":
        if row.name != "calibration_status":
            return await super().read(row)
        with Part("actions", "sj101t") as actions:
            return await actions.calibration_status(self)

    async def write(self, row: "Parameter", raw: int) -> None:
        with Part("actions", "sj101t") as actions:
            await actions.write(self, row, raw)

    async def remark(self) -> "str | None":
        if (
            "decimals" in self.wanted
            and await self.raw("decimals_in_use") != self.wanted["decimals"]
        ):
            return "the module has stored the decimals, but does not use them yet"
        if "capacity" in self.wanted or "division" in self.wanted:
            return "the module may not use a new capacity or division before its next calibration"
        return None

    async def perform(self, action: "Action", raws: "list[int]") -> None:
        if action.traits & CALIBRATES:
            with Part("actions", "sj101t") as actions:
                await actions.calibrate(self, action, raws)
        else:
            await super().perform(action, raws)

    async def stage_line(self, now: "LineConfig", target: "LineConfig") -> "Query":
        baud_code = self.facts().BAUDS.index(target["baud"])
        parity_code = "NOE".index(target["format"][1])
        await self.store(HOLDING + _LINE, baud_code, parity_code, target["address"])
        return self.write_query(HOLDING + _APPLY_LINE, 1, WORD)


create = Sj101tLink
