"""Corner adjustment: the factors with which every placement of the weight adds up to it.

Each cell's rise is taken as a fraction of its rise with the weight over itself. That makes the
equations the same for cells of any sensitivity, and puts ones on their diagonal. They are inverted
in place, in fixed point, since the inverse also tells how far an error in a reading would grow.
"""

from weighgate.compat import const
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.platforms.scale import Platform
    from weighgate.features.platforms.shapes import Placement, Session

_BITS = const(40)
_LEAST_PIVOT_BITS = const(34)
# An error of the readings may grow this much. Four placements halfway to the corners give 4.
_MOST_GROWTH = const(12)


def place(platform: "Platform", session: "Session", at: int, placement: "Placement") -> None:
    """The weight is over the cell at that index. With the last, the session has its factors."""
    rises = placement[1]
    for index, other in enumerate(session["placements"]):
        # These two alone may already fail to tell their cells apart.
        if other and index != at:
            if 10 * rises[index] * other[1][at] > 7 * rises[at] * other[1][index]:
                raise _too_alike(platform, at)
    session["placements"][at], session["factors"] = placement, None
    placements = [each for each in session["placements"] if each]
    if len(placements) == len(rises):
        session["factors"], vaguest = _solve(placements)
        if not session["factors"]:
            session["placements"][vaguest] = None
            raise _too_alike(platform, vaguest)


def _too_alike(platform: "Platform", index: int) -> Refusal:
    member = platform.members[index]
    words = "the placements are too alike: put the weight right over scale %d (%s)"
    refusal = Refusal("too-alike", words % (member.id, member.name))
    refusal.details = {"member": member.id}
    return refusal


def _solve(placements: "list[Placement]") -> "tuple[list[int] | None, int]":
    """The factors, unless too uncertain; and the cell that had least of the weight to itself."""
    cells = range(len(placements))
    own = [(placements[i][0], placements[i][1][i]) for i in cells]
    rows = [
        [(rises[i] * own[i][0] << _BITS) // (weight * own[i][1]) for i in cells]
        for weight, rises in placements
    ]
    vaguest = max(cells, key=lambda i: sum(row[i] for row in rows))
    if not _invert(rows):
        return None, vaguest
    factors = []
    for row, (weight, rise) in zip(rows, own):
        share = sum(row)  # of the weight, that this cell bore with the weight over it
        if sum(abs(each) for each in row) > _MOST_GROWTH * share:
            return None, vaguest
        factors.append(share * weight // rise >> _BITS)
    return factors, vaguest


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
