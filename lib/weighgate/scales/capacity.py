"""What a scale can carry, as its modules say."""

from weighgate import units
from weighgate.drivers.base import family
from weighgate.errors import Refusal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.scales.scale import Scale


async def capacity_below(scale: "Scale", counts: int) -> "int | None":
    """The capacity in the scale's counts, if it is known to be less than `counts`."""
    total = 0
    parts = [scale]
    for channel in parts:
        if channel.members and not channel.capacity:  # a platform has its own
            parts += channel.members
            continue
        try:
            own = channel.capacity or await _read(channel)
        except (Refusal, ValueError):
            return None  # a module that streams, for one, cannot be asked
        total += own * _count_size(channel)
        if own <= 0 or total >= counts * _count_size(scale):
            return None
    return total // _count_size(scale)


def _count_size(scale: "Scale") -> int:
    return 10 ** (15 + units.exponent(units.code(scale.unit())) - scale.decimals())


async def _read(scale: "Scale") -> int:
    module: Any = scale.module
    settings = family(module.config["model"], "settings").OwnSettings(module)
    return await settings.read_capacity(scale.channel())
