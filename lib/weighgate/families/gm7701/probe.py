import struct

from weighgate.commissioning.scan.probe import Probe
from weighgate.families.gm7701.framing import Sp1Query
from weighgate.wire.modbus import READ_HOLDING

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.scan.probe import Read


async def _shows_signs(read: "Read") -> bool:
    # 0x7F "REV", in whichever byte order it is set to.
    words = await read(READ_HOLDING, 4, 2)
    return bool(words) and sorted(struct.pack(">2H", *words)) == sorted(b"\x7fREV")


def _own_query(address: int, weighs: bool) -> Sp1Query:
    return Sp1Query(address, b"1RWT", b"", 8) if weighs else Sp1Query(address, b"1RPT", b"", 1)


PROBE = Probe(_shows_signs, 1, (READ_HOLDING, 0, 4), _own_query)
