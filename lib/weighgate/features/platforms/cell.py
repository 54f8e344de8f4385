"""One member of a platform, and what its counts weigh."""

from weighgate import units
from weighgate.compat import const
from weighgate.drivers.state import DECIMALS_SHIFT, UNIT_SHIFT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.scales.scale import Scale

ATOM_DECIMALS = const(12)
FINE_BITS = const(10)
PARTS = const(16)  # of a count, in a calibration's readings
_FRACTION_BITS = const(20)  # of the fines in one count


def count_atoms(state: int) -> int:
    """What one count of a reading stands for."""
    exponent = units.exponent(state >> UNIT_SHIFT) - (state >> DECIMALS_SHIFT & 15)
    return 10 ** max(ATOM_DECIMALS + exponent, 0)


class Cell:
    form = -1  # the member's decimals and unit for which the factor holds
    zero = 0  # in its counts
    factor = 0  # atoms a count
    load = 0  # fines

    def __init__(self, member: "Scale") -> None:
        self.member = member

    def set_factor(self, factor: int, interval_atoms: int) -> None:
        self.factor = factor
        fines = (factor << FINE_BITS + _FRACTION_BITS) // interval_atoms
        self.whole = fines >> _FRACTION_BITS
        self._fraction = fines & 0xFFFFF

    def weigh(self, counts: int) -> int:
        """Returns the change of `load`. It multiplies ten bits at a time, to stay small."""
        counts -= self.zero
        load = (counts & 1023) * self._fraction >> 10
        load = load + (counts >> 10) * (self._fraction & 1023) + 512 >> 10
        load += (counts >> 10) * (self._fraction >> 10) + counts * self.whole - self.load
        self.load += load
        return load
