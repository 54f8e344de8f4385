"""A reading in each continuous format. One that cannot say "no weight" gives no frame."""

from weighgate import units
from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, STABLE, UNIT_SHIFT, VALID
from weighgate.scales.decimal_text import to_text

_SIX_DIGITS = const(999_999)

# Toledo's status bytes.
_ALWAYS = const(0x20)
_STEP_OF_ONE = const(0x08)
_NO_DECIMALS = const(2)
_NET = const(0x01)
_NEGATIVE = const(0x02)
_OUT_OF_RANGE = const(0x04)
_MOVING = const(0x08)
_KG = const(0x10)
_TOLEDO_UNITS = {"kg": 0, "lb": 0, "g": 1, "t": 2}


def toledo(weight: int, tare: int, state: int) -> bytes:
    """With its checksum, which is its last byte."""
    decimals, unit = state >> DECIMALS_SHIFT & 15, units.name(state >> UNIT_SHIFT)
    fits = abs(weight) <= _SIX_DIGITS and 0 <= tare <= _SIX_DIGITS and decimals <= 5
    flags = _ALWAYS | (0 if unit == "lb" else _KG)
    if state & VALID and fits and unit in _TOLEDO_UNITS:
        flags |= (_NET if tare else 0) | (_NEGATIVE if weight < 0 else 0)
        flags |= 0 if state & STABLE else _MOVING
    else:
        weight, tare, decimals = _SIX_DIGITS, 0, 0  # no reader may take it for an empty scale
        flags |= _OUT_OF_RANGE | _MOVING
    form = _ALWAYS | _STEP_OF_ONE | _NO_DECIMALS + decimals
    frame = bytes((2, form, flags, _ALWAYS | _TOLEDO_UNITS.get(unit or "", 0)))
    frame += ("%06d%06d\r" % (abs(weight), tare)).encode()
    return frame + bytes((-sum(frame) & 0x7F,))


def yaohua_a9(weight: int, tare: int, state: int) -> bytes:
    decimals = state >> DECIMALS_SHIFT & 15
    if not state & VALID or abs(weight) > _SIX_DIGITS or decimals > 4:
        return b""
    body, check = ("%s%06d%d" % ("-" if weight < 0 else "+", abs(weight), decimals)).encode(), 0
    for byte in body:
        check ^= byte
    return b"\x02" + body + ("%02X\x03" % check).encode()


def a_and_d(weight: int, tare: int, state: int) -> bytes:
    digits = to_text(abs(weight), state >> DECIMALS_SHIFT & 15)
    head = "ST" if state & STABLE else "US"
    if not state & VALID or len(digits) > 7:
        head, weight, digits = "OL", 0, "9999999"
    digits = ("-" if weight < 0 else "+") + "0" * (7 - len(digits)) + digits
    unit = units.name(state >> UNIT_SHIFT) or ""
    return ("%s,%s,%s%2s\r\n" % (head, "NT" if tare else "GS", digits, unit)).encode()
