from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.modbus_link import ModbusLink

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import LineConfig


class ToyLink(ModbusLink):
    async def stage_line(self, now: "LineConfig", target: "LineConfig") -> None:
        if target != now:
            raise bad_value("line", "set it with the switches on the module")


create = ToyLink
