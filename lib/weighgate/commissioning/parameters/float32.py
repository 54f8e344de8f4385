"""IEEE 754 single precision in whole numbers, so that a backup restores the very same bits."""

from weighgate.compat import const

_HIDDEN_BIT = const(1 << 23)
_BIAS = const(150)  # of the exponent, with the fraction read as a whole number
_MOST_DECIMALS = const(16)


def from_decimal(counts: int, decimals: int) -> int:
    """The bits, as an int32, of the float nearest to counts / 10**decimals."""
    if not counts:
        return 0
    top, bottom, exponent = abs(counts), 10**decimals, _BIAS
    while top < bottom * _HIDDEN_BIT:
        top, exponent = top * 2, exponent - 1
    while top >= 2 * bottom * _HIDDEN_BIT:
        bottom, exponent = bottom * 2, exponent + 1
    fraction, rest = divmod(top, bottom)
    fraction += 2 * rest + (fraction & 1) > bottom  # a tie goes to the even one
    bits = (exponent << 23) + fraction - _HIDDEN_BIT
    return bits - (1 << 31) if counts < 0 else bits


def to_decimal(bits: int) -> "tuple[int, int] | None":
    """Counts and decimals of the shortest number with these bits; None if there is none."""
    exponent = bits >> 23 & 0xFF
    if exponent == 0xFF:
        return None
    fraction = bits & _HIDDEN_BIT - 1 | _HIDDEN_BIT
    for decimals in range(_MOST_DECIMALS + 1):
        counts = ((fraction * 10**decimals << exponent) + (1 << _BIAS - 1)) >> _BIAS
        counts = -counts if bits < 0 else counts
        if from_decimal(counts, decimals) == bits:
            return counts, decimals
    return None
