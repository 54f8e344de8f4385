"""The A&D line and its dialects.

ST,GS,+0012.34kg         A&D's indicators; its balances leave the second field out
01ST,GS,   12.34,kg      Dini Argeo, with or without an address
ST,GS,il,   12.34 kg     CAS, where i and l are any two bytes
"""

from weighgate.compat import const
from weighgate.drivers.state import FAULT, OVERLOAD, STABLE
from weighgate.families.indicator.reader import ZERO, Reader
from weighgate.wire.query import DAMAGED

_COMMA = const(0x2C)
_CAS_ID_AT = const(6)


class AAndD(Reader):
    def feed(self, byte: int) -> int:
        frame = self.frame
        if _CAS_ID_AT <= self.length < _CAS_ID_AT + 2 and frame[2] == frame[5] == _COMMA:
            return self.keep(byte)  # which may be CR or LF
        return Reader.feed(self, byte)

    def parse(self, end: int) -> int:
        at = 0
        while at < 2 and ZERO <= self.frame[at] <= ZERO + 9:
            at += 1
        if self.has(at, end, b"OL,") or self.has(at, end, b"UL,"):
            return self.withhold(OVERLOAD)
        if self.has(at, end, b"TL,"):
            return self.withhold(FAULT, "it reports that the scale is tilted")
        is_stable = self.has(at, end, b"ST,")
        if not (is_stable or self.has(at, end, b"US,")):
            return DAMAGED
        at += 3
        if self.has(at, end, b"NT,"):
            return self.withhold_net()
        if self.has(at, end, b"GS,"):
            at += 6 if self.has(at + 5, end, b",") else 3
        at = self.number(at, end)
        if not at:
            return DAMAGED
        self.state |= STABLE if is_stable else 0
        return self.unit(at + self.has(at, end, b","), end)
