"""What every format's reader builds on. It takes a byte at a time, and allocates nothing.

`feed` gives NEED_MORE, DAMAGED, or REPLY for a whole frame, which the attributes then describe.
"""

from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, FAULT, UNIT_SHIFT, VALID
from weighgate.units import NO_UNIT
from weighgate.wire.core import common_prefix
from weighgate.wire.query import DAMAGED, NEED_MORE, REPLY

CR = const(0x0D)
LF = const(0x0A)
STX = const(0x02)
SPACE = const(0x20)
MINUS = const(0x2D)
ZERO = const(0x30)

_PLUS = const(0x2B)
_POINT = const(0x2E)
_LOWER_CASE = const(0x20)
_LONGEST_FRAME = const(40)
_MOST_COUNTS = const(99_999_999)  # before one more digit
_UNITS = (b"kg", b"g", b"t", b"lb")  # in the order of their codes


class Reader:
    has_motion_flag = True
    zero_order = b""
    zero_answer = 0  # the letter with which it answered that, if it answers
    request = b""  # what to send next, if it must be asked
    hint: "str | None" = None

    # Of the last whole frame.
    gross = tare = state = 0
    is_checked = False
    reason: "str | None" = None

    def __init__(self) -> None:
        self.frame = bytearray(_LONGEST_FRAME)
        self.length = 0  # of the frame so far; 1 just after its first byte

    def feed(self, byte: int) -> int:
        """For a format of lines. CR, LF or both end one."""
        if byte != CR and byte != LF:
            return self.keep(byte)
        end, self.length = self.length, 0
        if not end:
            return NEED_MORE
        return self.parse(end) if end < _LONGEST_FRAME else DAMAGED

    def parse(self, end: int) -> int:
        raise NotImplementedError

    def pause(self) -> int:
        """The line has fallen quiet."""
        return NEED_MORE

    def forget(self) -> None:
        """Whatever comes next has nothing to do with what came before."""
        self.length = 0

    def keep(self, byte: int) -> int:
        if self.length < _LONGEST_FRAME:
            self.frame[self.length] = byte
            self.length += 1
        return NEED_MORE

    def has(self, at: int, end: int, word: bytes) -> bool:
        return common_prefix(self.frame, at, end, word) == len(word)

    def withhold(self, quality: int, reason: "str | None" = None) -> int:
        self.state, self.reason = quality, reason
        return REPLY

    def withhold_net(self) -> int:
        return self.withhold(FAULT, "it sends a net weight without its tare: clear the tare there")

    def skip_spaces(self, at: int, end: int) -> int:
        while at < end and self.frame[at] == SPACE:
            at += 1
        return at

    def digits(self, at: int, end: int) -> int:
        """A field of digits, whose leading zeros may be spaces; -1 if it holds anything else."""
        at, value = self.skip_spaces(at, end), 0
        while at < end:
            digit = self.frame[at] - ZERO
            if not 0 <= digit <= 9:
                return -1
            value = 10 * value + digit
            at += 1
        return value

    def number(self, at: int, end: int) -> int:
        """Takes a signed decimal for `gross` and `state`. Returns where it ends, or 0."""
        at = self.skip_spaces(at, end)
        is_negative = at < end and self.frame[at] == MINUS
        if is_negative or at < end and self.frame[at] == _PLUS:
            at = self.skip_spaces(at + 1, end)
        at = self._magnitude(at, end)
        if is_negative:
            self.gross = -self.gross
        return at

    def _magnitude(self, at: int, end: int) -> int:
        value = point_at = -1
        while at < end:
            digit = self.frame[at] - ZERO
            if 0 <= digit <= 9 and value <= _MOST_COUNTS:
                value = 10 * value + digit if value > 0 else digit
            elif digit == _POINT - ZERO and point_at < 0:
                point_at = at
            else:
                break
            at += 1
        point_at = 0 if point_at < 0 else at - point_at - 1  # now the decimals
        self.gross, self.state = value, VALID | point_at << DECIMALS_SHIFT
        return at if value >= 0 and point_at <= 9 else 0

    def unit(self, at: int, end: int) -> int:
        """Adds the unit with which a frame ends to `state`, and gives the frame's verdict."""
        at = self.skip_spaces(at, end)
        while at < end and self.frame[end - 1] == SPACE:
            end -= 1
        code = self._unit_code(at, end) if at < end else NO_UNIT
        if code >= 0:
            self.state |= code << UNIT_SHIFT
            return REPLY
        if end - at > 3 or self.frame[at] <= ZERO + 9:
            return DAMAGED
        return self.withhold_unit()

    def withhold_unit(self) -> int:
        return self.withhold(FAULT, "its unit is not kg, g, t or lb")

    def _unit_code(self, at: int, end: int) -> int:
        code = len(_UNITS)
        while code:
            code -= 1
            name = _UNITS[code]
            if len(name) == end - at and self.frame[at] | _LOWER_CASE == name[0]:
                if self.frame[end - 1] | _LOWER_CASE == name[-1]:
                    return code
        return -1
