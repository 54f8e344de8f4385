"""Gives scales their meters at start-up. A board then drops this code."""

from weighgate.flow.meter import Meter
from weighgate.flow.registers import add_block

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.shapes import ScaleConfig
    from weighgate.site import Site

_FROM_MS = {"s": (10, 100), "min": (10, 100, 60), "h": (10, 100, 60, 60)}
_SECONDS = {"s": 1, "min": 60, "h": 3600}


def add_meters(site: "Site", configs: "list[ScaleConfig]") -> None:
    for config in configs:
        if "flow" in config:
            scale = site.scales.find(config["id"])
            over_s, per = config["flow"]["over_s"], config["flow"]["per"]
            more = 0  # decimals, until a change of one count over the span shows
            while _SECONDS[per] * 10**more < over_s:
                more += 1
            meter = scale.flow = Meter(scale, 1000 * over_s, per, _FROM_MS[per] + (10,) * more)
            meter.more_decimals = more
            follower: tuple = (meter,)
            scale.sums += follower
    add_block(site)
