"""What a scale can carry, as its modules say."""

from weighgate import units
from weighgate.errors import Refusal
from weighgate.maintenance.link import open_link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.scales.scale import Scale


async def capacity_below(scale: "Scale", counts: int) -> "int | None":
    """The capacity in the scale's counts, if it is known to be less than `counts`."""
    total = 0
    for channel in scale.channels():
        assert channel.module is not None
        try:
            own = await open_link(channel.module, channel.channel()).raw("capacity")
        except Refusal:
            return None  # a module that streams, for one, cannot be asked
        total += own * _count_size(channel)
        if own <= 0 or total >= counts * _count_size(scale):
            return None
    return total // _count_size(scale)


def _count_size(scale: "Scale") -> int:
    return 10 ** (15 + units.exponent(units.code(scale.unit())) - scale.decimals())
