"""The settings that daily use reads from a module. A family's `settings` file says where they are.

They are not read through its table of parameters, which would double the heap of a tare.
"""

from weighgate.polling.command import ModuleRead, ask
from weighgate.wire.core import read_int32
from weighgate.wire.modbus import READ_HOLDING, request

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


class Settings:
    capacity_register: int  # of the first channel
    power_up_zero_register: "int | None" = None  # 0 in it is off; None: it has no such setting
    zeroes_what = "it takes a small load for zero"
    remedy = "set its power_on_zero_range to 0"
    remedy_request = ("parameters", '{"values":{"power_on_zero_range":0}}')

    def __init__(self, module: "Any") -> None:
        self.module, self.driver = module, module.driver

    def look(self, query: "Any") -> "Any":
        return ask(self.module, query, True, kind=ModuleRead)

    def fetch(self, register: "Any", count: int) -> "Any":
        return self.look(self.driver.query(request(READ_HOLDING, register, count)))

    async def read_capacity(self, channel: int) -> int:
        data = await self.fetch(self.capacity_register + 2 * (channel - 1), 2)
        return read_int32(data, 0, getattr(self.driver, "order", 0))

    async def zeroes_at_power_up(self) -> bool:
        register = self.power_up_zero_register
        return register is not None and any(await self.fetch(register, 1))
