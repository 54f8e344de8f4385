from weighgate.drivers.facts import Facts

MOST_CHANNELS = 16


def with_channels(channels: int) -> Facts:
    return Facts(
        "Modbus transmitter",
        9600,
        (1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200),
        (("modbus-rtu", "8N1 8E1 8O1 8N2", (1, 247)),),
        channels,
    )


FACTS = with_channels(MOST_CHANNELS)
