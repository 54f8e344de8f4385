"""GM7701 transmitter, in its maker's protocol."""

from weighgate.drivers.base import Implausible
from weighgate.families.gm7701.driver import CONVERTER_FAULT, NEGATIVE, OVERFLOW, Gm7701
from weighgate.families.gm7701.framing import DATA_AT, Sp1Query
from weighgate.wire.core import common_prefix

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.drivers.base import Channels
    from weighgate.shapes import ModuleConfig

_ERRORS = (
    "the request arrived damaged",
    "no such operation",
    "no such parameter",
    "value not accepted",
    "it cannot do that now",
    "no such channel",
)


class Gm7701Sp1(Gm7701):
    line_error_code = 1

    def __init__(self, config: "ModuleConfig") -> None:
        self.address = config["address"]
        self.poll = Sp1Query(self.address, b"1RWT", b"", 8)

    def check(self, index: int) -> Sp1Query:
        return Sp1Query(self.address, b"1RMR" if index else b"1RPT", b"", 1)

    def learn(self, index: int, buffer: bytearray, at: int) -> None:
        if index == 0:
            self._set_decimals(buffer[at + DATA_AT] - 0x30)

    def decode(self, buffer: bytearray, at: int, channels: "Channels") -> bool:
        at += DATA_AT
        status = buffer[at + 1]
        if buffer[at] != 0x40 or not status & 0x40:
            raise Implausible
        counts = _read_digits(buffer, at + 2)
        if counts < 0:
            if common_prefix(buffer, at + 2, at + 8, b"  OFL ") == 6:
                status |= OVERFLOW
            elif common_prefix(buffer, at + 2, at + 8, b"  ERR ") == 6:
                status |= CONVERTER_FAULT
            elif not status & (OVERFLOW | CONVERTER_FAULT):
                raise Implausible
        return self._report(-counts if status & NEGATIVE else counts, status, channels)

    def zero(self, channel: int) -> Sp1Query:
        return Sp1Query(self.address, b"1OCZ", b"", 2)

    def refusal_words(self, code: int) -> str:
        return _ERRORS[code - 1] if 1 <= code <= len(_ERRORS) else "code %d" % code


def _read_digits(buffer: bytearray, start: int) -> int:
    """Six decimal digits, or -1."""
    value = 0
    for at in range(start, start + 6):
        digit = buffer[at] ^ 0x30
        if digit > 9:
            return -1
        value = value * 10 + digit
    return value
