from weighgate.commissioning.scan.probe import Probe
from weighgate.wire.modbus import READ_INPUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.scan.probe import Read


async def _shows_signs(read: "Read") -> bool:
    return await read(READ_INPUT, 21, 1) == (0x4433,)  # its model number, "D3"


PROBE = Probe(_shows_signs, 2, (READ_INPUT, 0, 8))
