from weighgate.polling.settings import Settings


class OwnSettings(Settings):
    capacity_register = 68
    power_up_zero_register = 73
