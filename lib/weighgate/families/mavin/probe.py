from weighgate.commissioning.scan.probe import Probe
from weighgate.families.mavin.framing import READ, MavinQuery
from weighgate.wire.modbus import READ_HOLDING, READ_INPUT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.scan.probe import Read

# The lowest and highest codes of its settings, registers 18 to 26.
_LOWEST = (1, 0, 0, 1, 0, 0, 0, 0, 0)
_HIGHEST = (4, 40, 3, 8, 8, 7, 6, 10, 79)


async def _shows_signs(read: "Read") -> bool:
    codes = await read(READ_HOLDING, 18, 9)
    if not codes or not all(low <= code <= top for low, code, top in zip(_LOWEST, codes, _HIGHEST)):
        return False
    return not await read(READ_INPUT, 0, 1)


def _own_query(address: int, weighs: bool) -> MavinQuery:
    return MavinQuery(address, b"B", READ, 6) if weighs else MavinQuery(address, b"J", READ, 1)


PROBE = Probe(_shows_signs, 8, (READ_HOLDING, 1, 5), _own_query, 0x7F)
