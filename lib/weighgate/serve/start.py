"""Keeps a block off the registers of others. A board drops this code once it has started."""

from weighgate.errors import CannotStart

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.serve.image import Block

# First and end, as in `claims`: importing that would keep the code of each block in the heap.
CORE_SPANS = ((0, 612), (700, 707), (1000, 2280), (3000, 3320), (8000, 8256))


def refuse_overlap(first: int, end: int, blocks: "tuple[Block, ...]") -> None:
    for other in CORE_SPANS + blocks:
        if first < other[1] and other[0] < end:
            raise CannotStart(
                "a feature's registers %d to %d overlap registers %d to %d"
                % (first, end - 1, other[0], other[1] - 1)
            )
