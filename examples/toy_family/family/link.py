from weighgate.commissioning.basics import bad_value
from weighgate.commissioning.modbus_link import ModbusLink


class ToyLink(ModbusLink):
    async def stage_line(self, now, target):
        if target != now:
            raise bad_value("line", "set it with the switches on the module")


create = ToyLink
