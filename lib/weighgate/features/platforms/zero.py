"""Zero on a platform: one stored number moves, and no module is told."""

from weighgate.compat import const
from weighgate.errors import Refusal
from weighgate.features.platforms.calibration.stored import describe, read_before, save
from weighgate.features.platforms.scale import INTERVAL
from weighgate.scales.commands import require_free, settle
from weighgate.scales.shifting import Shifting

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.platforms.scale import Platform
    from weighgate.scales.table import ScaleSite

_RANGE_PERCENT = const(2)  # of the capacity, to either side of the calibrated zero


async def zero(site: "ScaleSite", platform: "Platform") -> None:
    loads: list[int] = []
    await settle(site, platform, lambda: loads.append(platform.smooth))
    require_free(platform)
    if 100 * abs(loads[0]) > _RANGE_PERCENT * platform.full:
        raise Refusal("outside-zero-range", "outside the zero range")
    # At the centre of zero already, it stays: a PLC that zeroes every cycle spares the flash so.
    if abs(loads[0] - platform.shift) > INTERVAL // 4:
        now = describe(platform)
        now["shift"] = str(loads[0] * platform.interval_atoms // INTERVAL)
        save(platform, now, read_before(platform))
        with site.pump, Shifting(platform):
            platform.shift = loads[0]
            platform.settle()
            platform.table.settle()
