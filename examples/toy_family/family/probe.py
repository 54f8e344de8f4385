from weighgate.commissioning.scan.probe import Probe
from weighgate.wire.modbus import READ_HOLDING


async def _shows_signs(read):
    return await read(READ_HOLDING, 8, 1) == (0x7079,)  # its model number


PROBE = Probe(_shows_signs, 3, (READ_HOLDING, 0, 4))
