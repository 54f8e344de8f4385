"""Makes each platform, gives it what it has stored, and starts its diagnostics."""

from weighgate import ondemand, units
from weighgate.drivers.base import family
from weighgate.drivers.state import DECIMALS_SHIFT, FORM, OFFLINE, STABLE, UNIT_SHIFT
from weighgate.features.platforms.cell import Cell, count_atoms
from weighgate.features.platforms.scale import INTERVAL, Platform
from weighgate.features.platforms.watch import CODES, drop_tests, run
from weighgate.ondemand import load
from weighgate.scales.decimal_text import parse, to_counts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from weighgate.features.platforms.shapes import Needs
    from weighgate.scales.scale import Scale
    from weighgate.scales.table import ScaleTable


def make_scale(config: "Any", table: "ScaleTable", members: "list[Scale]") -> Platform:
    platform = Platform(config, table, members)
    platform.interval, decimals = parse(config["interval"])
    unit = units.code(config["unit"]) if "unit" in config else members[0].state >> UNIT_SHIFT
    platform.state = OFFLINE | unit << UNIT_SHIFT | decimals << DECIMALS_SHIFT
    platform.capacity = to_counts(config["capacity"], decimals)
    platform.interval_atoms = platform.interval * count_atoms(platform.state & FORM)

    def fines(weight: "str | None", default: int) -> int:
        if weight is None:
            return default
        counts, places = parse(weight)
        return counts * INTERVAL * 10**decimals // (platform.interval * 10**places)

    platform.full = fines(config["capacity"], 0)
    platform.band = fines(config.get("motion_band"), INTERVAL)
    platform.noise = fines(config.get("noise_band"), 2 * INTERVAL)
    platform.motion_ms = config.get("motion_ms", 1000)
    platform.filter_ms = config.get("filter_ms", 0)
    if platform.filter_ms:
        platform.mean = load("weighgate.features.platforms.smoothing").MovingMean(
            platform.filter_ms
        )
    if "watch_balance" in config:
        platform.balanced = platform.watch_balance = config["watch_balance"]
    if len(members) == 1 and members[0].module:
        if hasattr(family(members[0].module.config["model"]), "NO_LINK"):
            platform.heeded = STABLE
    port = platform.modules[0].port
    platform.ticks_ms = port.clock.ticks_ms
    # The gap between two frames is too short for its work. A stream has no request to wait for.
    streams = any(module.config.get("stream") for module in platform.modules)
    platform.queue = table.unsettled if streams else port.freshness.postponed
    platform.extras = (platform,)
    platform.cells = [Cell(member) for member in members]
    platform.suspects = [None] * len(CODES)
    return platform


def start(gateway: "Needs", supplies: object = None) -> "list[Platform]":
    platforms = [scale for scale in gateway.site.scales if isinstance(scale, Platform)]
    load("weighgate.features.platforms.calibration.restoring").restore_all(
        gateway.site, gateway.store
    )
    for platform in platforms:
        platform.store = gateway.store
        if gateway.paused is None:
            gateway.spawn("platform", run, gateway.site, platform)
    if gateway.paused is not None and ondemand.may_drop:  # set-up mode has their heap
        drop_tests()
    return platforms
