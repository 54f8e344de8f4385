from weighgate.commissioning.scan.probe import Probe
from weighgate.wire.modbus import READ_HOLDING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.scan.probe import Read


async def _shows_signs(read: "Read") -> bool:
    return await read(READ_HOLDING, 8, 1) == (0x7079,)  # its model number


PROBE = Probe(_shows_signs, 3, (READ_HOLDING, 0, 4))
