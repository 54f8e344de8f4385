from weighgate.polling.command import Refused
from weighgate.polling.settings import Settings


class OwnSettings(Settings):
    capacity_register = 40
    power_up_zero_register = 29  # a bit for each channel, set for off
    zeroes_what = "it may take any load for zero"
    remedy = "run set_power_on_zero with off_mask 1023"
    remedy_request = ("actions/set_power_on_zero", '{"arguments":{"off_mask":1023}}')

    async def zeroes_at_power_up(self) -> bool:
        try:
            data = await self.fetch(self.power_up_zero_register, 1)
        except Refused:
            return True  # its manual marks the register as write-only
        in_use = sum(1 << index for index, channel in enumerate(self.module.channels) if channel)
        return bool(in_use & ~(data[0] << 8 | data[1]))
