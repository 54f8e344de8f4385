from weighgate.families.gm7701.framing import Sp1Query
from weighgate.polling.settings import Settings


class OwnSettings(Settings):
    capacity_register = 200

    async def read_capacity(self, channel: int) -> int:
        if self.module.config["protocol"] != "gm-sp1":
            return await super().read_capacity(channel)
        return int((await self.look(Sp1Query(self.driver.address, b"1RCP", b"", 6))).decode())
