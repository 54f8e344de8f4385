from weighgate.commissioning.scan.probe import Probe
from weighgate.wire.modbus import READ_HOLDING, READ_INPUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.scan.probe import Read


async def _shows_signs(read: "Read") -> bool:
    # It has no model register: go by ten decimals, ten division codes, and capacities that are set.
    codes = await read(READ_HOLDING, 80, 20)
    if not codes or max(codes[:10]) > 3 or max(codes[10:]) > 2:
        return False
    return any(await read(READ_HOLDING, 40, 20)) and not await read(READ_INPUT, 0, 1)


PROBE = Probe(_shows_signs, 9, (READ_HOLDING, 0, 28))
