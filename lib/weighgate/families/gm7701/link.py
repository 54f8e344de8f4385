"""Setting up a GM7701: what its protocols share. Its line settings are `uset`'s."""

from weighgate.commissioning.basics import bad_value
from weighgate.compat import const
from weighgate.drivers.base import family
from weighgate.scales.decimal_text import to_counts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.commissioning.link import Link
    from weighgate.polling.module import Module

RESTART_MS = const(3100)
MOST_DIVISIONS = const(50_000)
ZERO_AND_SPAN = ("zero_signal", "span_signal", "span_weight")


async def signals_are_exact(self: "Link", saved: dict) -> bool:
    """Its signals are read in whole microvolts: half of one may be two divisions."""
    try:
        microvolts = to_counts(str(saved["span_signal"]), 3)
        weight = to_counts(str(saved["span_weight"]), await self.raw("decimals"))
    except ValueError:
        return False  # not as a backup has them
    return max(weight, await self.raw("capacity")) <= 4 * microvolts * await self.division()


async def check_capacity(self: "Link") -> None:
    if "capacity" in self.wanted or "division" in self.wanted:
        if await self.raw("capacity") > MOST_DIVISIONS * await self.division():
            raise bad_value("capacity", "it may be at most 50000 divisions")


def create(module: "Module") -> "Link":
    """Each protocol has a file, since a plain ESP32 has no room for both."""
    if module.config["protocol"] == "gm-sp1":
        return family("gm7701", "sp1_link").Sp1Link(module)
    return family("gm7701", "modbus_link").Gm7701ModbusLink(module)
