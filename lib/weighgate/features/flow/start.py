"""Gives scales their meters."""

from weighgate.features.flow.meter import Meter
from weighgate.features.flow.registers import add_rates

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.features.flow.shapes import FlowConfig
    from weighgate.needs import Supplies, Wired
    from weighgate.scales.scale import Scale

_FROM_MS = {"s": (10, 100), "min": (10, 100, 60), "h": (10, 100, 60, 60)}
_SECONDS = {"s": 1, "min": 60, "h": 3600}


def start(gateway: "Wired", supplies: "Supplies") -> "dict[int, Meter]":
    meters = {scale.id: add_meter(scale, flow) for scale, flow in supplies.scales_with("flow")}
    add_rates(gateway.site.image, meters)
    return meters


def add_meter(scale: "Scale", flow: "FlowConfig") -> Meter:
    over_s, per = flow["over_s"], flow["per"]
    more = 0  # decimals, until a change of one count over the span shows
    while _SECONDS[per] * 10**more < over_s:
        more += 1
    meter = Meter(scale, 1000 * over_s, per, _FROM_MS[per] + (10,) * more)
    meter.more_decimals = more
    scale.followers += (meter,)
    scale.extras += (meter,)
    return meter
