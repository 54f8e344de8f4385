"""Toledo continuous: STX, three status bytes, weight, tare, CR, and maybe a checksum.

Only the byte after the CR tells whether there is a checksum, so a frame waits for that byte, or
for a pause. Once a sender has shown one, its frames need it, until three in a row have had none.
"""

from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, OVERLOAD, STABLE, STARTING, UNIT_SHIFT, VALID
from weighgate.families.indicator.reader import CR, LF, SPACE, STX, ZERO, Reader
from weighgate.wire.core import byte_sum
from weighgate.wire.query import DAMAGED, NEED_MORE, REPLY

_SHORT_BYTES = const(11)  # without the tare
_LONG_BYTES = const(17)
_TRUSTED_FOR = const(3)

# Status B.
_NET = const(0x01)
_NEGATIVE = const(0x02)
_OUT_OF_RANGE = const(0x04)
_MOVING = const(0x08)
_KG = const(0x10)
_NOT_ZEROED = const(0x40)
_LB_CODE = const(3)


class Toledo(Reader):
    zero_order = b"Z"
    _is_whole = False
    _needs_checksum = 0  # for so many more frames

    def feed(self, byte: int) -> int:
        verdict = self._conclude(byte) if self._is_whole else NEED_MORE
        if byte == STX:
            self.frame[0], self.length = STX, 1
        elif self.length:
            self.keep(byte)
            if byte == CR and self.length in (_SHORT_BYTES, _LONG_BYTES):
                self._is_whole = True
            elif self.length == _LONG_BYTES:
                self.length = 0
                return DAMAGED
        return verdict

    def pause(self) -> int:
        return self._conclude(-1) if self._is_whole else NEED_MORE

    def forget(self) -> None:
        self.length, self._is_whole = 0, False

    def _conclude(self, following: int) -> int:
        end = self.length
        self.forget()
        fits = following == -byte_sum(self.frame, 0, end) & 0x7F
        is_gap = following == STX or following == LF or following < 0
        self.is_checked = fits and not is_gap  # or it may be the next frame's STX after all
        if self.is_checked:
            self._needs_checksum = _TRUSTED_FOR
        elif not fits and (self._needs_checksum or not is_gap):
            if is_gap:
                self._needs_checksum -= 1
            return DAMAGED
        return self.parse(end)

    def parse(self, end: int) -> int:
        status = self.frame[2]
        if status & _OUT_OF_RANGE:
            return self.withhold(OVERLOAD)
        if status & _NOT_ZEROED:
            return self.withhold(STARTING, "it has not been zeroed since its power came on")
        shown, tare = self.digits(4, 10), self.digits(10, end - 1)
        if shown < 0 or tare < 0 or self.frame[9] == SPACE:
            return DAMAGED
        if status & _NET and not tare:
            return self.withhold_net()
        self.tare = tare if status & _NET else 0
        self.gross = (-shown if status & _NEGATIVE else shown) + self.tare
        return self._read_form(status)

    def _read_form(self, status: int) -> int:
        point, unit = self.frame[1] & 7, self.frame[3] & 7
        if unit > 2:  # 1 is g and 2 is t, as with us
            return self.withhold_unit()
        # Codes 0 and 1 mean dummy zeros. Unless they are among the digits, the weight is unsure.
        if point < 2 and (self.frame[9] != ZERO or not point and self.frame[8] & 15):
            return DAMAGED
        unit = unit or (0 if status & _KG else _LB_CODE)
        self.state = VALID | max(point - 2, 0) << DECIMALS_SHIFT | unit << UNIT_SHIFT
        self.state |= 0 if status & _MOVING else STABLE
        return REPLY
