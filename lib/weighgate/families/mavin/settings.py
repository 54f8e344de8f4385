from weighgate.families.mavin.framing import NIBBLES, READ, MavinQuery, read_number
from weighgate.polling.settings import Settings


class OwnSettings(Settings):
    capacity_register = 16
    power_up_zero_register = 22

    async def read_capacity(self, channel: int) -> int:
        if self.module.config["protocol"] != "mavin-ascii":
            return await super().read_capacity(channel)
        return read_number(await self.look(MavinQuery(self.driver.address, b"P", READ, NIBBLES)), 0)

    async def zeroes_at_power_up(self) -> bool:
        if self.module.config["protocol"] != "mavin-ascii":
            return await super().zeroes_at_power_up()
        return await self.look(MavinQuery(self.driver.address, b"L", READ, 1)) != b"\x40"
