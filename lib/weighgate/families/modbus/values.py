"""Numbers and flags out of register data. No float is made: a chip's holds only seven digits."""

from weighgate.compat import const
from weighgate.wire.core import read_int32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_INT16 = const(0)
_UINT16 = const(1)
_INT32 = const(2)
_FLOAT32 = const(4)
_FRACTION_BITS = const(26)  # ten times such a fraction is still a small integer
_MOST_DECIMALS = const(6)


def counts_of(data: bytearray, at: int, channel: "Any", decimals: int) -> "int | None":
    """None for NaN and infinity."""
    kind = channel[1]
    if kind <= _UINT16:
        word = data[at] << 8 | data[at + 1]
        return (word ^ 0x8000) - 0x8000 if kind == _INT16 else word
    if kind == _FLOAT32:
        return _from_float(data, at + 2 * channel[2], at + 2 - 2 * channel[2], decimals)
    counts = read_int32(data, at, 2 * channel[2])
    return counts if counts >= 0 or kind == _INT32 else counts + (1 << 32)


def _from_float(data: bytearray, high_at: int, low_at: int, decimals: int) -> "int | None":
    exponent = (data[high_at] & 0x7F) << 1 | data[high_at + 1] >> 7
    if exponent == 255:
        return None
    mantissa = (data[high_at + 1] | 0x80) << 16 | data[low_at] << 8 | data[low_at + 1]
    counts = _rounded(mantissa, 150 - exponent, decimals)
    return -counts if data[high_at] & 0x80 else counts


def _rounded(mantissa: int, shift: int, decimals: int) -> int:
    """mantissa / 2**shift * 10**decimals, to the nearest, by long division."""
    if shift <= 0:
        return (mantissa << -shift) * 10**decimals
    if shift > _FRACTION_BITS:
        mantissa, shift = mantissa >> min(shift - _FRACTION_BITS, 24), _FRACTION_BITS
    counts = mantissa >> shift
    while decimals:
        mantissa = (mantissa & (1 << shift) - 1) * 10
        counts = 10 * counts + (mantissa >> shift)
        decimals -= 1
    return counts + (mantissa >> shift - 1 & 1)


def times_set(data: bytearray, at: int, flag: "Any") -> int:
    """In how many of its two reads a flag holds. One that comes with its weight counts twice."""
    if flag is None:
        return 0
    first = bool(_bits(data, at + flag[0], flag[2])) == flag[3]
    if flag[0] == flag[1]:
        return 2 * first
    return first + (bool(_bits(data, at + flag[1], flag[2])) == flag[3])


def decimals_of(data: bytearray, at: int, field: "Any") -> "int | None":
    """None if its two reads differ, and -1 for a code that the map does not know."""
    if isinstance(field, int):
        return field
    code = _bits(data, at + field[0], field[2])
    if field[0] != field[1] and code != _bits(data, at + field[1], field[2]):
        return None
    code //= field[2] & -field[2]  # its lowest bit
    if field[3]:
        return field[3][code] if code < len(field[3]) else -1
    return code if code <= _MOST_DECIMALS else -1


def _bits(data: bytearray, at: int, mask: int) -> int:
    return (data[at] << 8 | data[at + 1]) & mask
