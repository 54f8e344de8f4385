"""Setting up a Mavin module in Modbus."""

from weighgate.commissioning.modbus_link import ModbusLink
from weighgate.commissioning.parameters.rows import HOLDING, WORD
from weighgate.compat import const
from weighgate.families.mavin.link import RESTART_MS, check_limits, one_by_one

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import LineConfig
    from weighgate.wire.query import Query

_ADDRESS_REGISTER = const(27)
_BAUD_REGISTER = const(28)


class MavinModbusLink(ModbusLink):
    restart_ms = RESTART_MS
    line_steps = one_by_one
    writes_singly = False
    confirms_calibration = False  # the manual names no exception for a failed one
    check = check_limits

    async def stage_line(self, now: "LineConfig", target: "LineConfig") -> "Query":
        if target["protocol"] != now["protocol"]:
            return self.action_query(self.action("restart"), [1])
        if target["address"] != now["address"]:
            return self.write_query(HOLDING + _ADDRESS_REGISTER, target["address"], WORD)
        baud_code = 1 + self.facts().BAUDS.index(target["baud"])
        return self.write_query(HOLDING + _BAUD_REGISTER, baud_code, WORD)
