"""Starts asking the time server."""

from weighgate.features.sntp.client import keep_time

TYPE_CHECKING = False
if TYPE_CHECKING:
    from weighgate.interfaces import Working
    from weighgate.needs import Supplies


def start(gateway: "Working", supplies: "Supplies") -> None:
    supplies.wall_clock()
    supplies.reach_out(0)
    gateway.spawn("time", keep_time, gateway)
