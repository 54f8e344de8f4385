"""Corner adjustment: the factors with which every placement of the weight adds up to it.

Each cell's rise is taken as a fraction of its rise with the weight over itself. That makes the
equations the same for cells of any sensitivity, and puts ones on their diagonal. They are inverted
in place, in fixed point, since the inverse also tells how far an error in a reading would grow.
"""

from weighgate.compat import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from weighgate.platforms.shapes import Placement

_BITS = const(40)
_LEAST_PIVOT_BITS = const(34)
# An error of the readings may grow this much. Four placements halfway to the corners give 4.
_MOST_GROWTH = const(12)


class TooAlike(Exception):
    """`args[0]` is the index of the cell that had least of the weight to itself."""


def are_alike(placements: "Sequence[Placement | None]", one: int, other: int) -> bool:
    """Whether these two alone already fail to tell their cells apart."""
    first, second = placements[one], placements[other]
    if first is None or second is None:
        return False
    return 10 * first[1][other] * second[1][one] > 7 * first[1][one] * second[1][other]


def solve(placements: "Sequence[Placement]") -> "list[int]":
    """Placement i is over cell i, whose rise is positive. A factor is weight for a unit of rise."""
    cells = range(len(placements))
    own = [(placements[i][0], placements[i][1][i]) for i in cells]
    rows = [
        [(rises[i] * own[i][0] << _BITS) // (weight * own[i][1]) for i in cells]
        for weight, rises in placements
    ]
    vaguest = max(cells, key=lambda i: sum(row[i] for row in rows))
    if not _invert(rows):
        raise TooAlike(vaguest)
    factors = []
    for row, (weight, rise) in zip(rows, own):
        share = sum(row)  # of the weight, that this cell bore with the weight over it
        if sum(abs(each) for each in row) > _MOST_GROWTH * share:
            raise TooAlike(vaguest)
        factors.append(share * weight // rise >> _BITS)
    return factors


def _invert(rows: "list[list[int]]") -> bool:
    """Gauss and Jordan. Good placements need no pivoting, so a small pivot is a refusal."""
    columns = range(len(rows))
    for at, pivot_row in enumerate(rows):
        pivot = pivot_row[at]
        if pivot < 1 << _LEAST_PIVOT_BITS:
            return False
        pivot_row[at] = 1 << _BITS
        for i in columns:
            pivot_row[i] = (pivot_row[i] << _BITS) // pivot
        for row in rows:
            if row is not pivot_row:
                times, row[at] = row[at], 0
                for i in columns:
                    row[i] -= times * pivot_row[i] >> _BITS
    return True
