"""Yaohua XK3190: the A9 frame, the A12 lines, and the two frames that begin with "=".

None has a motion flag or an overload flag, and only the A12 says whether its weight is net.
"""

from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, VALID
from weighgate.families.indicator.reader import CR, LF, MINUS, SPACE, STX, ZERO, Reader
from weighgate.wire.query import DAMAGED, NEED_MORE, REPLY

_A9_BYTES = const(12)
_A12_CHECKED_BYTES = const(13)
_EQUALS_BYTES = const(9)
_TRUSTED_FOR = const(3)
_EQUALS = const(0x3D)
_ETX = const(0x03)
_PLUS = const(0x2B)
_HEX = b"0123456789ABCDEF"


class _Yaohua(Reader):
    has_motion_flag = False

    def _xor_fits(self, at: int, end: int) -> bool:
        """Two hex digits follow the bytes that they check."""
        check = 0
        while at < end:
            check ^= self.frame[at]
            at += 1
        return self.frame[end] == _HEX[check >> 4] and self.frame[end + 1] == _HEX[check & 15]


class A9(_Yaohua):
    is_checked = True

    def feed(self, byte: int) -> int:
        if byte == STX:
            self.length = 1
        elif self.length:
            self.keep(byte)
            if self.length == _A9_BYTES:
                self.length = 0
                return self.parse(_A9_BYTES)
        return NEED_MORE

    def parse(self, end: int) -> int:
        counts, decimals, sign = self.digits(2, 8), self.frame[8] - ZERO, self.frame[1]
        if self.frame[11] != _ETX or not self._xor_fits(1, 9) or sign not in (_PLUS, MINUS):
            return DAMAGED
        if counts < 0 or not 0 <= decimals <= 6 or self.frame[7] == SPACE:
            return DAMAGED
        self.gross = -counts if sign == MINUS else counts
        self.state = VALID | decimals << DECIMALS_SHIFT
        return REPLY


class Forward(_Yaohua):
    """Nine bytes, or eight. Only the next frame or a pause shows that one has ended at eight.

    A byte lost or gained turns one length into the other. So a sender keeps its length until
    three frames in a row have had the other.
    """

    _usual_bytes = _trust = 0

    def feed(self, byte: int) -> int:
        if byte == _EQUALS or byte == CR or byte == LF:
            verdict = self.pause()
            self.length = 1 if byte == _EQUALS else 0
            return verdict
        if self.length:
            self.keep(byte)
        return self._conclude() if self.length == _EQUALS_BYTES else NEED_MORE

    def pause(self) -> int:
        return self._conclude() if self.length == _EQUALS_BYTES - 1 else NEED_MORE

    def _conclude(self) -> int:
        end, self.length = self.length, 0
        if self._trust and end != self._usual_bytes:
            self._trust -= 1
            return DAMAGED
        self._usual_bytes, self._trust = end, _TRUSTED_FOR
        return self.parse(end)

    def parse(self, end: int) -> int:
        if self.frame[1] == ZERO:
            self.frame[1] = SPACE  # more spaces may follow
        elif self.frame[1] not in (MINUS, SPACE, _PLUS):
            return DAMAGED
        return REPLY if self.number(1, end) == end else DAMAGED


class Reversed(Forward):
    def parse(self, end: int) -> int:
        frame, at = self.frame, 1
        while at < end - at:
            frame[at], frame[end - at] = frame[end - at], frame[at]
            at += 1
        return Forward.parse(self, end)


class A12(_Yaohua):
    def parse(self, end: int) -> int:
        self.is_checked = self.has(0, end, b"WG") or self.has(0, end, b"WN")
        if self.is_checked:
            if end != _A12_CHECKED_BYTES or not self._xor_fits(0, end - 2):
                return DAMAGED
            end -= 2
        elif not (self.has(0, end, b"ww") or self.has(0, end, b"wn")):
            return DAMAGED
        at = self.number(2, end)
        if not at or at == end:
            return DAMAGED
        return self.withhold_net() if self.frame[1] | SPACE == ord("n") else self.unit(at, end)
