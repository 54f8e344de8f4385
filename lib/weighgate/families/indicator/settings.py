from weighgate.polling.settings import Settings


class OwnSettings(Settings):
    async def read_capacity(self, channel: int) -> int:
        return 0  # no string says
