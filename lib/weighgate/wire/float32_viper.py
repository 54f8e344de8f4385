"""The machine-code twin of `bytes_plain.write_float32`, apart since few sites need it."""

import micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    ptr8 = Any


@micropython.viper
def write_float32(target: ptr8, at: int, counts: int, decimals: int, order: int) -> object:
    # Long division, because the chips' own floats would round twice and allocate.
    bits = 0
    if counts:
        rest = counts if counts > 0 else 0 - counts
        exponent = 127 - decimals  # 10**decimals is 5**decimals * 2**decimals
        divisor = 1
        for _ in range(decimals):
            divisor *= 5
        while divisor <= rest >> 1:
            divisor <<= 1
            exponent += 1
        while rest < divisor:
            rest <<= 1
            exponent -= 1
        rest -= divisor  # the leading 1, which is not stored
        for _ in range(24):
            bits <<= 1
            if rest >= divisor - rest:  # 2 * rest might not fit
                rest -= divisor - rest
                bits |= 1
            else:
                rest <<= 1
        if bits & 1 and rest | bits & 2:  # to nearest, ties to even
            bits += 2
        bits = (exponent << 23) + (bits >> 1)
    target[at + order] = bits >> 24 | (0x80 if counts < 0 else 0)
    target[at + (1 ^ order)] = bits >> 16
    target[at + (2 ^ order)] = bits >> 8
    target[at + (3 ^ order)] = bits
    return None
