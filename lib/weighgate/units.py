"""Units, by the codes of the register map."""

from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, UNIT_SHIFT

NAMES = ("kg", "g", "t", "lb", "N", "kN", "mL", "L", "kL")
NO_UNIT = const(15)
NO_UNIT_ON_WIRE = const(255)

# Units of one kind differ by a power of ten, so they add exactly.
_KINDS = "mmmpffvvv      -"
_EXPONENTS = (3, 0, 6, 0, 0, 3, 0, 3, 6)


def code(name: "str | None") -> int:
    return NO_UNIT if name is None else NAMES.index(name)


def name(code: int) -> "str | None":
    return None if code == NO_UNIT else NAMES[code]


def form_word(state: int) -> int:
    """The register of unit and decimals, from a reading's state."""
    unit = state >> UNIT_SHIFT
    return (NO_UNIT_ON_WIRE if unit == NO_UNIT else unit) << 8 | state >> DECIMALS_SHIFT & 15


def same_kind(code_a: int, code_b: int) -> bool:
    return _KINDS[code_a] == _KINDS[code_b]


def exponent(code: int) -> int:
    """The unit as a power of ten of the smallest of its kind."""
    return 0 if code == NO_UNIT else _EXPONENTS[code]
